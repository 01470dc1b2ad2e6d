#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "formats/tables/bus_finder.hpp"
#include "formats/tables/table.hpp"
#include "gridsplit/plan.hpp"

namespace gridsplit {

/// The groups in UTF-8 text of any of their forms, checked against the grid. Throws InputError, naming `file`.
Groups parse_groups(std::string_view text, const std::string& file, const Grid& grid);

/// Groups, and the line on which each stands.
struct ListedGroups {
  /// Throws InputError beyond the limit.
  void add_group(const std::string& file, int line);
  void add_bus(std::size_t group, BusNumber bus, int line);
  /// Throws InputError, with the line, where they do not fit the grid.
  [[nodiscard]] Groups checked(const std::string& file, const Grid& grid) const;

  Groups groups;
  std::vector<std::vector<int>> lines;  ///< For each group: its own, then its members'.
};

const ColumnNames& bus_column();
const ColumnNames& bus_name_column();
const ColumnNames& group_column();

/// By number, or else by name. Throws InputError with the line.
BusNumber bus_in_cell(const Table& table, std::size_t row, std::size_t column, BusFinder& finder);

/// The buses, one a row, sorted by their labels in the group column. Those without one are in no group.
ListedGroups groups_by_label(const Table& table, const std::string& file,
                             const std::function<BusNumber(std::size_t row)>& bus_of);

ListedGroups parse_json_groups(std::string_view text, int first_line, const std::string& file, const Grid& grid);
ListedGroups parse_group_lines(std::string_view text, const std::string& file, const Grid& grid);

}  // namespace gridsplit
