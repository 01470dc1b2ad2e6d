#include "formats/tables/bus_columns.hpp"

#include "formats/limits.hpp"

namespace gridsplit {

const ColumnNames& bus_headings() {
  static const ColumnNames names = {"bus", "busnumber", "busno", "busnr", "busnum", "busid", "busi", "node"};
  return names;
}

const ColumnNames& bus_name_headings() {
  static const ColumnNames names = {"name", "busname"};
  return names;
}

BusNumber bus_named_in_cell(const Table& table, std::size_t row, std::size_t column, BusFinder& finder) {
  try {
    return finder.number_by_name(table.text(row, column));
  } catch (const InputError& problem) {
    throw table.error(row, problem.what());
  }
}

BusNumber bus_in_cell(const Table& table, std::size_t row, std::size_t column, BusFinder& finder) {
  const std::string bus = table.text(row, column);
  const bool is_numeric = bus.empty() || cell_number(bus, '.') || cell_number(bus, ',');
  return is_numeric ? table.whole(row, column, 0, max_bus_number) : bus_named_in_cell(table, row, column, finder);
}

}  // namespace gridsplit
