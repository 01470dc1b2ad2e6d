#include "formats/matpower_reader.hpp"

#include <fmt/format.h>

#include <cmath>
#include <span>

#include "formats/matpower_script.hpp"
#include "grid/bus_lookup.hpp"
#include "grid/topology.hpp"
#include "grid/validation.hpp"

namespace gridsplit {
namespace {

// Hands out a row's values from left to right, each checked under its name in MATPOWER's manual.
class Row {
 public:
  Row(const MatlabScanner& scanner, const char* table, const Matrix& matrix, std::size_t row)
      : scanner_(scanner),
        table_(table),
        values_(&matrix.values[row * matrix.columns], matrix.columns),
        offset_(matrix.row_offsets[row]) {}

  [[nodiscard]] bool has_more() const { return next_ < values_.size(); }
  void skip(std::size_t columns) { next_ += columns; }

  /// May be infinite.
  double limit(const char* column) {
    if (!has_more()) throw error(fmt::format("the rows end after {} columns, without {}", values_.size(), column));
    const double value = values_[next_++];
    if (std::isnan(value)) throw error(fmt::format("{} is NaN", column));
    return value;
  }

  double finite(const char* column) {
    const double value = limit(column);
    if (std::isinf(value)) throw error(fmt::format("{} is infinite", column));
    return value;
  }

  double injection_mw(const char* column) {
    const double value = finite(column);
    if (!plausible_injection(value)) throw error(fmt::format("{} is {} MW, beyond any grid", column, value));
    return value;
  }

  template <typename Integer>
  Integer whole(const char* column, Integer least, Integer most) {
    const double value = limit(column);
    if (value != std::floor(value) || value < static_cast<double>(least) || value > static_cast<double>(most)) {
      throw error(fmt::format("{} is {}, not a whole number from {} to {}", column, value, least, most));
    }
    return static_cast<Integer>(value);
  }

  int region(const char* column) { return whole(column, -999'999'999, 999'999'999); }

  // Fifteen digits are as many as a double holds exactly.
  BusNumber bus_number(const char* column) { return whole<BusNumber>(column, 0, 999'999'999'999'999); }

  BusIndex bus(const char* column, const BusLookup& lookup) {
    const BusNumber number = bus_number(column);
    const std::optional<BusIndex> index = lookup.find(number);
    if (!index) throw error(fmt::format("{} names bus {}, which is not in mpc.bus", column, number));
    return *index;
  }

 private:
  [[nodiscard]] InputError error(const std::string& cause) const {
    return scanner_.error(offset_, fmt::format("mpc.{}: {}", table_, cause));
  }

  const MatlabScanner& scanner_;
  const char* table_;
  std::span<const double> values_;
  std::size_t offset_;
  std::size_t next_ = 0;
};

Bus read_bus(Row& row) {
  Bus bus;
  bus.number = row.bus_number("BUS_I");
  bus.kind = static_cast<BusKind>(row.whole("BUS_TYPE", 1, 4));
  bus.load_mw = row.injection_mw("PD");
  bus.load_mvar = row.finite("QD");
  bus.shunt_mw = row.finite("GS");
  bus.shunt_mvar = row.finite("BS");
  bus.area = row.region("BUS_AREA");
  bus.vm_pu = row.finite("VM");
  bus.va_deg = row.finite("VA");
  bus.base_kv = row.finite("BASE_KV");
  bus.zone = row.region("ZONE");
  bus.vm_max_pu = row.limit("VMAX");
  bus.vm_min_pu = row.limit("VMIN");
  return bus;
}

Unit read_unit(Row& row, const BusLookup& lookup) {
  Unit unit;
  unit.bus_index = row.bus("GEN_BUS", lookup);
  unit.output_mw = row.injection_mw("PG");
  unit.output_mvar = row.finite("QG");
  unit.max_mvar = row.limit("QMAX");
  unit.min_mvar = row.limit("QMIN");
  unit.vm_setpoint_pu = row.finite("VG");
  unit.base_mva = row.limit("MBASE");
  unit.in_service = row.finite("GEN_STATUS") > 0;
  unit.max_mw = row.limit("PMAX");
  unit.min_mw = row.limit("PMIN");
  return unit;
}

Branch read_branch(Row& row, const BusLookup& lookup) {
  Branch branch;
  branch.from_index = row.bus("F_BUS", lookup);
  branch.to_index = row.bus("T_BUS", lookup);
  branch.resistance_pu = row.finite("BR_R");
  branch.reactance_pu = row.finite("BR_X");
  branch.charging_pu = row.finite("BR_B");
  branch.rating_mva = row.limit("RATE_A");
  branch.short_term_rating_mva = row.limit("RATE_B");
  branch.emergency_rating_mva = row.limit("RATE_C");
  const double tap = row.finite("TAP");
  branch.tap_ratio = tap == 0 ? 1 : tap;
  branch.shift_deg = row.finite("SHIFT");
  branch.kind = tap != 0 || branch.shift_deg != 0 ? BranchKind::transformer : BranchKind::line;
  branch.in_service = row.finite("BR_STATUS") != 0;
  if (row.has_more()) {
    branch.angle_min_deg = row.limit("ANGMIN");
    branch.angle_max_deg = row.limit("ANGMAX");
  }
  return branch;
}

DcLink read_dc_link(Row& row, const BusLookup& lookup) {
  DcLink link;
  link.from.bus_index = row.bus("F_BUS", lookup);
  link.to.bus_index = row.bus("T_BUS", lookup);
  link.in_service = row.finite("BR_STATUS") > 0;
  const double sent_mw = row.injection_mw("PF");
  row.skip(1);  // PT is a result: MATPOWER works it out from PF and the losses.
  link.from.injection_mvar = row.finite("QF");
  link.to.injection_mvar = row.finite("QT");
  link.from.vm_setpoint_pu = row.finite("VF");
  link.to.vm_setpoint_pu = row.finite("VT");
  row.skip(2);  // PMIN and PMAX
  link.from.min_mvar = row.limit("QMINF");
  link.from.max_mvar = row.limit("QMAXF");
  link.to.min_mvar = row.limit("QMINT");
  link.to.max_mvar = row.limit("QMAXT");
  const double fixed_loss_mw = row.injection_mw("LOSS0");
  link.from.injection_mw = -sent_mw;
  link.to.injection_mw = sent_mw - fixed_loss_mw - row.finite("LOSS1") * sent_mw;
  return link;
}

template <typename Read, typename... Context>
auto read_table(const MatlabScanner& scanner, const char* table, const Matrix& matrix, Read read,
                const Context&... context) {
  std::vector<std::invoke_result_t<Read, Row&, const Context&...>> elements;
  elements.reserve(matrix.row_offsets.size());
  for (std::size_t index = 0; index < matrix.row_offsets.size(); ++index) {
    Row row(scanner, table, matrix, index);
    elements.push_back(read(row, context...));
  }
  return elements;
}

void name_buses(const MatlabScanner& scanner, const MatpowerFields& fields, std::vector<Bus>& buses) {
  if (fields.bus_names.empty()) return;
  if (fields.bus_names.size() != buses.size()) {
    throw scanner.error(fields.bus_names_offset,
                        fmt::format("mpc.bus_name has {} names for {} buses", fields.bus_names.size(), buses.size()));
  }
  for (std::size_t bus = 0; bus < buses.size(); ++bus) {
    const std::string& padded = fields.bus_names[bus];
    buses[bus].name = padded.substr(0, padded.find_last_not_of(' ') + 1);
  }
}

}  // namespace

Grid parse_matpower(std::string_view text, const std::string& file) {
  if (text.find(".bus") == std::string_view::npos && text.find("baseMVA") == std::string_view::npos) {
    throw InputError(file, 0, "is not a MATPOWER case: it has no mpc.bus");
  }
  MatlabScanner scanner(text, file);
  const MatpowerFields fields = read_matpower_fields(scanner);
  const auto required = [&](const auto& field, const char* name) -> const auto& {
    if (!field) throw InputError(file, 0, fmt::format("has no mpc.{}", name));
    return *field;
  };

  Grid grid;
  const Matrix& bus_rows = required(fields.bus, "bus");
  grid.base_mva = required(fields.base_mva, "baseMVA");
  grid.buses = read_table(scanner, "bus", bus_rows, read_bus);
  if (grid.buses.empty()) throw InputError(file, 0, "mpc.bus is empty");
  name_buses(scanner, fields, grid.buses);
  const BusLookup lookup(grid.buses);
  if (const auto twin = lookup.first_duplicate()) {
    throw scanner.error(bus_rows.row_offsets[*twin],
                        fmt::format("mpc.bus: bus {} is listed twice", grid.buses[*twin].number));
  }
  grid.units = read_table(scanner, "gen", required(fields.gen, "gen"), read_unit, lookup);
  grid.branches = read_table(scanner, "branch", required(fields.branch, "branch"), read_branch, lookup);
  grid.dc_links = read_table(scanner, "dcline", fields.dcline, read_dc_link, lookup);
  number_circuits(grid);
  return grid;
}

}  // namespace gridsplit
