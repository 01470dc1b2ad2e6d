// Reads the RAW records that take one line each. The fallback of an omitted field is PSS/E's default.

#include <fmt/format.h>

#include "formats/limits.hpp"
#include "formats/psse/raw_parser.hpp"

namespace gridsplit {
namespace {

BusKind raw_bus_kind(const RawParser& raw) {
  // -2 is a generator bus at its reactive limit; 5 to 7 are 1 to 3 on the boundary of an equivalent.
  const std::int64_t type = raw.whole(3, "IDE", -2, 7, 1);
  if (type == 0 || type == -1) throw raw.error(fmt::format("IDE is {}, not a bus type", type));
  return static_cast<BusKind>(type > 4 ? type - 4 : std::abs(type));
}

Branch& add_raw_branch(RawParser& raw) {
  const int record = raw.next_branch_record();
  Branch& branch = raw.grid.branches.emplace_back();
  branch.record = record;
  branch.from_index = raw.bus(0, "I");
  branch.to_index = raw.bus(1, "J");
  branch.circuit = raw.text(2, "1");
  return branch;
}

}  // namespace

void read_raw_bus(RawParser& raw) {
  if (raw.grid.buses.size() == max_buses) throw raw.error(too_many_buses);
  Bus& bus = raw.grid.buses.emplace_back();
  bus.number = raw.bus_number(0, "I");
  bus.name = raw.text(1);
  bus.base_kv = raw.number(2, "BASKV", 0);
  bus.kind = raw_bus_kind(raw);
  const bool has_shunt_fields = raw.revision == 30;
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

void read_raw_load(RawParser& raw) {
  Bus& bus = raw.grid.buses[raw.bus(0, "I")];
  std::ignore = raw.text(1);  // Refuses an unclosed quote, which would hide the later fields.
  const double vm_pu = bus.vm_pu;
  const double voltage_dependent_mw = (raw.number(7, "IP", 0) + raw.number(9, "YP", 0) * vm_pu) * vm_pu;
  // YQ is a susceptance, negative where the load draws.
  const double voltage_dependent_mvar = (raw.number(8, "IQ", 0) - raw.number(10, "YQ", 0) * vm_pu) * vm_pu;
  double load_mw = raw.number(5, "PL", 0) + voltage_dependent_mw;
  double load_mvar = raw.number(6, "QL", 0) + voltage_dependent_mvar;
  if (raw.revision >= 34 && raw.digit_code(16, "DGENM", 1, 0) == 1) {
    load_mw -= raw.number(14, "DGENP", 0);
    load_mvar -= raw.number(15, "DGENQ", 0);
  }
  if (!raw.in_service(2, "STATUS")) return;
  bus.load_mw = raw.checked_mw(bus.load_mw + load_mw);
  bus.load_mvar = raw.checked_mw(bus.load_mvar + load_mvar);
  if (voltage_dependent_mw != 0 || voltage_dependent_mvar != 0) {
    raw.warn("a load of constant current or admittance is taken as constant power, at the file's bus voltage");
  }
}

void read_raw_fixed_shunt(RawParser& raw) {
  Bus& bus = raw.grid.buses[raw.bus(0, "I")];
  std::ignore = raw.text(1);
  const double shunt_mw = raw.number(3, "GL", 0);
  const double shunt_mvar = raw.number(4, "BL", 0);
  if (!raw.in_service(2, "STATUS")) return;
  bus.shunt_mw += shunt_mw;
  bus.shunt_mvar += shunt_mvar;
}

void read_raw_switched_shunt(RawParser& raw) {
  Bus& bus = raw.grid.buses[raw.bus(0, "I")];
  // From revision 32 on, ADJM and STAT come before BINIT; from 35 on, an ID and NREG do too.
  const std::size_t mode_field = raw.revision >= 35 ? 2 : 1;
  const std::size_t setting_field = raw.revision >= 35 ? 11 : raw.revision >= 32 ? 9 : 7;
  if (raw.is_number(setting_field - 1) && (raw.is_revision_guessed || raw.is_quoted(setting_field + 1))) {
    throw raw.wrong_revision_error("RMIDNT is a number");
  }
  const double shunt_mvar = raw.number(setting_field, "BINIT", 0);
  const bool is_locked = raw.digit_code(mode_field, "MODSW", 6, 1) == 0;
  if (raw.revision >= 32 && !raw.in_service(mode_field + 2, "STAT")) return;
  bus.shunt_mvar += shunt_mvar;
  if (!is_locked) raw.warn("a switched shunt's control is ignored: it stays at BINIT");
}

void read_raw_unit(RawParser& raw) {
  Unit& unit = raw.grid.units.emplace_back();
  unit.bus_index = raw.bus(0, "I");
  unit.id = raw.text(1, "1");
  unit.output_mw = raw.checked_mw(raw.number(2, "PG", 0));
  unit.output_mvar = raw.number(3, "QG", 0);
  unit.max_mvar = raw.number(4, "QT", 9999);
  unit.min_mvar = raw.number(5, "QB", -9999);
  unit.vm_setpoint_pu = raw.number(6, "VS", 1);
  const BusNumber regulated = raw.bus_number(7, "IREG", 0);
  const std::size_t base_field = raw.revision >= 35 ? 9 : 8;  // Revision 35 has NREG before it.
  const double base_mva = raw.number(base_field, "MBASE", 0);
  unit.base_mva = base_mva > 0 ? base_mva : raw.grid.base_mva;
  unit.source_resistance_pu = raw.number(base_field + 1, "ZR", 0);
  unit.source_reactance_pu = raw.number(base_field + 2, "ZX", 1);
  const bool has_step_up = raw.number(base_field + 3, "RT", 0) != 0 || raw.number(base_field + 4, "XT", 0) != 0;
  unit.in_service = raw.in_service(base_field + 6, "STAT");
  unit.max_mw = raw.number(base_field + 8, "PT", 9999);
  unit.min_mw = raw.number(base_field + 9, "PB", -9999);

  const Bus& bus = raw.grid.buses[unit.bus_index];
  const bool regulates_remote_bus = regulated != 0 && regulated != bus.number;
  if (regulates_remote_bus) unit.vm_setpoint_pu = bus.vm_pu;
  if (!unit.in_service || bus.kind == BusKind::isolated) return;
  if (regulates_remote_bus)
    raw.warn("a generator that regulates another bus holds its own bus at the file's voltage instead");
  if (bus.kind == BusKind::pq) raw.warn("a generator on a load bus (type 1) is counted, with its fixed output");
  if (has_step_up) raw.warn("a step-up transformer within a generator's record (RT, XT) is ignored");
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
  const std::size_t shunt_field = has_name ? 19 : 9;
  branch.from_shunt_mw = raw.number(shunt_field, "GI", 0) * raw.grid.base_mva;
  branch.from_shunt_mvar = raw.number(shunt_field + 1, "BI", 0) * raw.grid.base_mva;
  branch.to_shunt_mw = raw.number(shunt_field + 2, "GJ", 0) * raw.grid.base_mva;
  branch.to_shunt_mvar = raw.number(shunt_field + 3, "BJ", 0) * raw.grid.base_mva;
  branch.in_service = raw.in_service(shunt_field + 4, "ST");
}

void read_raw_switch(RawParser& raw) {
  Branch& branch = add_raw_branch(raw);
  branch.kind = BranchKind::switching_device;
  branch.reactance_pu = raw.number(3, "X", 0.0001);
  raw.read_ratings(4, branch);
  branch.in_service = raw.digit_code(16, "STAT", 2, 1) != 0;  // 2 is stuck closed.
}

}  // namespace gridsplit
