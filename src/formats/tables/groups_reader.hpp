#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "formats/tables/table.hpp"
#include "gridsplit/plan.hpp"

namespace gridsplit {

/// Reads groups from JSON, a table or one group a line, and checks them against the grid. Throws InputError.
Groups parse_groups(std::string_view text, const std::string& file, const Grid& grid);

/// Groups as read from a file, with the line of each entry for error messages.
struct GroupsWithLines {
  /// Starts a new group. Throws InputError if there would be too many.
  void add_group(const std::string& file, int line);
  void add_bus(std::size_t group, BusNumber bus, int line);
  /// Returns the groups. Throws InputError, with the line, if they do not fit the grid.
  [[nodiscard]] Groups checked(const std::string& file, const Grid& grid) const;

  Groups groups;
  std::vector<std::vector<int>> lines;  ///< For each group, the line where it starts and then the line of each bus.
};

/// The headings that a column of group labels may have.
const ColumnNames& group_headings();

/// Groups a table's buses, one a row, by the labels in its group column. A bus without a label is in no group.
GroupsWithLines groups_by_label(const Table& table, const std::string& file,
                                const std::function<BusNumber(std::size_t row)>& bus_of);

/// Reads {"groups": [[30, 31], [38]]}, or the bare list. The text starts on line `first_line` of the file.
GroupsWithLines parse_json_groups(std::string_view text, int first_line, const std::string& file, const Grid& grid);
/// Reads one group a line.
GroupsWithLines parse_group_lines(std::string_view text, const std::string& file, const Grid& grid);

}  // namespace gridsplit
