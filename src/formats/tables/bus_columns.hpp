#pragma once

#include "formats/tables/bus_finder.hpp"
#include "formats/tables/table.hpp"

namespace gridsplit {

/// The headings that a column of bus numbers may have.
const ColumnNames& bus_headings();
/// The headings that a column of bus names may have.
const ColumnNames& bus_name_headings();

/// Returns the bus that a cell gives by number, or else by name. Throws InputError with the line.
BusNumber bus_in_cell(const Table& table, std::size_t row, std::size_t column, BusFinder& finder);
/// The same, but takes digits for a name too.
BusNumber bus_named_in_cell(const Table& table, std::size_t row, std::size_t column, BusFinder& finder);

}  // namespace gridsplit
