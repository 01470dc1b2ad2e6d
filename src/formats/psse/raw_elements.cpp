// Reads buses, branches and switches. The fallback of an omitted field is PSS/E's default.

#include <fmt/format.h>

#include "formats/limits.hpp"
#include "formats/psse/raw_parser.hpp"

namespace gridsplit {
namespace {

BusKind raw_bus_kind(const RawParser& raw, std::size_t field) {
  // -2 is a generator bus at its reactive limit; 5 to 7 are 1 to 3 on the boundary of an equivalent.
  const std::int64_t type = raw.whole(field, "IDE", -2, 7, 1);
  if (type == 0 || type == -1) throw raw.error(fmt::format("IDE is {}, not a bus type", type));
  return static_cast<BusKind>(type > 4 ? type - 4 : std::abs(type));
}

// Revision 23 has the load on the bus's record, and the name near its end.
void read_bus_with_load(const RawParser& raw, Bus& bus) {
  if (raw.is_quoted(1)) throw raw.wrong_revision_error("IDE is a name");
  bus.kind = raw_bus_kind(raw, 1);
  bus.load_mw = raw.checked_mw(raw.number(2, "PL", 0));
  bus.load_mvar = raw.checked_mw(raw.number(3, "QL", 0));
  bus.shunt_mw = raw.number(4, "GL", 0);
  bus.shunt_mvar = raw.number(5, "BL", 0);
  bus.area = static_cast<int>(raw.whole(6, "AREA", 0, max_area_or_zone, 1));
  bus.vm_pu = raw.number(7, "VM", 1);
  bus.va_deg = raw.number(8, "VA", 0);
  bus.name = raw.text(9);
  bus.base_kv = raw.number(10, "BASKV", 0);
  bus.zone = static_cast<int>(raw.whole(11, "ZONE", 0, max_area_or_zone, 1));
}

// RATIO is 0 or empty for a line. The tap is at bus I.
void read_ratio_and_angle(const RawParser& raw, Branch& branch) {
  if (raw.verbatim(13) == "1") throw raw.wrong_revision_error("GJ is 1, like a status");
  const double ratio = raw.number(9, "RATIO", 0);
  if (ratio < 0) throw raw.error("RATIO is negative");
  branch.shift_deg = raw.number(10, "ANGLE", 0);
  if (ratio > 0) branch.tap_ratio = ratio;
  if (ratio == 0 && branch.shift_deg == 0) return;
  branch.kind = BranchKind::transformer;
  branch.ratings_are_currents = raw.are_transformer_ratings_currents;
}

Branch& add_raw_branch(RawParser& raw) {
  const int record = raw.next_branch_record();
  Branch& branch = raw.grid.branches.emplace_back();
  branch.record = record;
  branch.from_index = raw.bus(0, "I");
  branch.to_index = raw.bus(1, "J");
  branch.circuit = raw.text(2, "1");
  branch.ratings_are_currents = raw.are_line_ratings_currents;
  return branch;
}

}  // namespace

void read_raw_bus(RawParser& raw) {
  if (raw.grid.buses.size() == max_buses) throw raw.error(too_many_buses);
  Bus& bus = raw.grid.buses.emplace_back();
  bus.number = raw.bus_number(0, "I");
  if (raw.revision == 23) {
    read_bus_with_load(raw, bus);
    return;
  }
  bus.name = raw.text(1);
  bus.base_kv = raw.number(2, "BASKV", 0);
  bus.kind = raw_bus_kind(raw, 3);
  const bool has_shunt_fields = raw.revision <= 30;
  bus.area = static_cast<int>(raw.whole(has_shunt_fields ? 6 : 4, "AREA", 0, max_area_or_zone, 1));
  bus.zone = static_cast<int>(raw.whole(has_shunt_fields ? 7 : 5, "ZONE", 0, max_area_or_zone, 1));
  bus.vm_pu = raw.number(has_shunt_fields ? 8 : 7, "VM", 1);
  bus.va_deg = raw.number(has_shunt_fields ? 9 : 8, "VA", 0);
  if (has_shunt_fields) {
    bus.shunt_mw = raw.number(4, "GL", 0);
    bus.shunt_mvar = raw.number(5, "BL", 0);
  } else {
    bus.vm_max_pu = raw.number(9, "NVHI", 1.1);
    bus.vm_min_pu = raw.number(10, "NVLO", 0.9);
  }
}

void read_raw_line(RawParser& raw) {
  Branch& branch = add_raw_branch(raw);
  // Revisions without a section for switching devices mark breakers and switches with these ids.
  if (branch.circuit.starts_with('@') || branch.circuit.starts_with('*')) branch.kind = BranchKind::switching_device;
  branch.resistance_pu = raw.number(3, "R", 0);
  branch.reactance_pu = raw.number(4, "X");
  branch.charging_pu = raw.number(5, "B", 0);
  // From revision 34 on, a branch has a name and nine more ratings.
  const bool has_name = raw.revision >= 34;
  if (has_name) std::ignore = raw.text(6);
  if (has_name && raw.is_number(6) && (raw.is_revision_guessed || raw.verbatim(6).find('.') != std::string::npos)) {
    throw raw.wrong_revision_error("NAME is a number");
  }
  raw.read_ratings(has_name ? 7 : 6, branch);
  if (raw.are_transformers_branch_records) read_ratio_and_angle(raw, branch);
  const std::size_t shunt_field = has_name ? 19 : raw.are_transformers_branch_records ? 11 : 9;
  branch.from_shunt_mw = raw.number(shunt_field, "GI", 0) * raw.grid.base_mva;
  branch.from_shunt_mvar = raw.number(shunt_field + 1, "BI", 0) * raw.grid.base_mva;
  branch.to_shunt_mw = raw.number(shunt_field + 2, "GJ", 0) * raw.grid.base_mva;
  branch.to_shunt_mvar = raw.number(shunt_field + 3, "BJ", 0) * raw.grid.base_mva;
  branch.in_service = raw.in_service(shunt_field + 4, "ST");
  if (branch.from_index == branch.to_index && branch.in_service && branch.charging_pu != 0) {
    branch.charging_pu = 0;
    raw.warn("a line from a bus to itself, which PSS/E does not accept, is left without its charging");
  }
}

void read_raw_switch_ratings(RawParser& raw) {
  if (!raw.is_quoted(0) && raw.is_number(0)) throw raw.wrong_revision_error("NAME is a number");
  raw.switch_ratings_mva[raw.text(0)] = {raw.number(2, "RATE1", 0), raw.number(3, "RATE2", 0),
                                         raw.number(4, "RATE3", 0)};
}

void read_raw_switch(RawParser& raw) {
  Branch& branch = add_raw_branch(raw);
  branch.kind = BranchKind::switching_device;
  branch.reactance_pu = raw.number(3, "X", 0.0001);
  const bool names_rating_set = raw.revision >= 36;
  branch.in_service = raw.digit_code(names_rating_set ? 5 : 16, "STAT", 2, 1) != 0;  // 2 is stuck closed.
  if (!names_rating_set) {
    raw.read_ratings(4, branch);
  } else if (!raw.is_quoted(4) && raw.is_number(4)) {
    throw raw.wrong_revision_error("RSETNAM is a number");
  } else if (const auto set = raw.switch_ratings_mva.find(raw.text(4)); set != raw.switch_ratings_mva.end()) {
    branch.rating_mva = set->second[0];
    branch.short_term_rating_mva = set->second[1];
    branch.emergency_rating_mva = set->second[2];
  } else if (!raw.text(4).empty()) {
    raw.warn("a switching device's rating set is not in the file: it has no limit");
  }
}

}  // namespace gridsplit
