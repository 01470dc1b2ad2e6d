#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/dynamics_reader.hpp"
#include "formats/tables/table.hpp"
#include "formats/text/text_file.hpp"

namespace gridsplit {
namespace {

const ColumnNames machine_bus_column = {"bus", "busnumber"};
const ColumnNames inertia_column = {"hs", "h"};

// A DYR file's comment may name the same columns.
bool is_machines_header(const std::vector<std::string>& headings) {
  const auto has = [&](const ColumnNames& names) {
    return std::ranges::any_of(
        headings, [&](const std::string& heading) { return std::ranges::count(names, heading_key(heading)) > 0; });
  };
  return has(machine_bus_column) && has(inertia_column) && !headings[0].starts_with('/') &&
         !headings[0].starts_with('@');
}

class MachineTable {
 public:
  explicit MachineTable(const Table& table) : table_(table) {}

  void read_row(std::size_t row, Dynamics& dynamics) {
    row_ = row;
    const std::optional<std::size_t> id = table_.find_column({"unit", "id"});
    ModelRecord record{
        .bus = table_.whole(row, table_.column(machine_bus_column), 0, 1'000'000'000'000),
        .unit = id ? table_.text(row, *id) : "",
        .model = "GENCLS",
        .parameters = {table_.number(row, table_.column(inertia_column)), figure({"dampingpu", "damping", "d"}, 0)},
        .base_mva = positive({"mvabase", "basemva", "mbase"}),
        .reactance_pu = positive({"xdprimepu", "xdprime"}),
        .line = table_.line(row)};
    dynamics.records.push_back(record);
    const double droop_pu = figure({"drooppu", "droop"}, 0);
    if (droop_pu == 0) return;
    if (droop_pu < 0 || droop_pu > 1)
      throw table_.error(row, fmt::format("a droop of {} pu cannot be meant: 5 % is 0.05", droop_pu));
    const double max_mw = figure({"maxmw", "pmaxmw"}, unlimited);
    record.model = "TGOV1";
    record.parameters = {droop_pu,
                         figure({"t1s", "t1"}, 0.5),
                         std::isinf(max_mw) ? 1e3 : max_mw / record.base_mva,
                         figure({"minmw", "pminmw"}, 0) / record.base_mva,
                         figure({"t2s", "t2"}, 2.1),
                         figure({"t3s", "t3"}, 7),
                         0};
    dynamics.records.push_back(record);
  }

  /// A misspelt heading must not pass for an absent one.
  [[nodiscard]] std::vector<std::string> unread_headings() const {
    std::vector<std::string> unread;
    for (const std::string& heading : table_.headings()) {
      const std::string key = heading_key(heading);
      if (!key.empty() && std::ranges::count(known_, key) == 0) unread.push_back(heading);
    }
    return unread;
  }

 private:
  double figure(const ColumnNames& names, double fallback) {
    const std::optional<std::size_t> column = note(names);
    return column ? table_.number(row_, *column, fallback) : fallback;
  }

  double positive(const ColumnNames& names) {
    note(names);
    const double value = table_.number(row_, table_.column(names));
    if (value <= 0) throw table_.error(row_, table_.headings()[table_.column(names)] + " must be above 0");
    return value;
  }

  std::optional<std::size_t> note(const ColumnNames& names) {
    if (std::ranges::count(known_, names.front()) == 0) known_.insert(known_.end(), names.begin(), names.end());
    return table_.find_column(names);
  }

  const Table& table_;
  std::size_t row_ = 0;
  ColumnNames known_ = {"bus", "busnumber", "hs", "h", "unit", "id", "name"};
};

}  // namespace

Dynamics parse_dynamics(std::string_view text, const std::string& file) {
  const std::optional<Table> table = Table::find(text, file, is_machines_header);
  if (!table) return parse_dyr(text, file);
  if (table->rows() == 0) throw InputError(file, 0, "has no machines");
  Dynamics dynamics{.name = file};
  MachineTable machines(*table);
  for (std::size_t row = 0; row < table->rows(); ++row) machines.read_row(row, dynamics);
  if (const std::vector<std::string> unread = machines.unread_headings(); !unread.empty()) {
    dynamics.assumptions.push_back(fmt::format("these columns of {} are not used: {}", file, fmt::join(unread, ", ")));
  }
  return dynamics;
}

Dynamics read_dynamics(const std::filesystem::path& path) { return parse_dynamics(read_text(path), path.string()); }

}  // namespace gridsplit
