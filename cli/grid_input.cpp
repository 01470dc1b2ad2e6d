#include "grid_input.hpp"

#include "command.hpp"
#include "formats/grid_file.hpp"
#include "formats/tables/bus_finder.hpp"
#include "formats/tables/cells.hpp"
#include "gridsplit/files.hpp"

namespace gridsplit::cli {
namespace {

Groups find_listed_buses(const std::vector<std::string>& lists, const Grid& grid) {
  BusFinder finder(grid);
  Groups groups;
  try {
    for (Text list : lists) {
      groups.emplace_back();
      std::string lines = list;
      std::erase(lines, '\r');
      for (RowSplitter rows(lines, ','); rows.next();) {
        for (const std::string_view cell : rows.cells()) finder.append_buses(cell_text(cell), groups.back());
      }
    }
  } catch (const InputError& error) {
    throw InputError(std::string("--group: ") + error.what());
  }
  return groups;
}

}  // namespace

GridInput::GridInput(Options& options) {
  options.input("GRID", grid_file_help(), file_);
  options.input("--buses", "In place of GRID: a table of bus, generation, load and perhaps group", buses_file_);
  options.input("--branches", "With --buses: a table of from and to", branches_file_);
}

Grid GridInput::read() {
  if (!is_given()) throw InputError("GRID is required: name the grid's file, or give --buses and --branches");
  const bool has_table = !buses_file_.empty() || !branches_file_.empty();
  if (has_table && !file_.empty()) throw InputError("GRID excludes --buses and --branches");
  if (buses_file_.empty() != branches_file_.empty()) throw InputError("--buses and --branches need each other");
  PlainGraph found = has_table ? read_graph(buses_file_, branches_file_) : PlainGraph{read_grid(file_), {}};
  groups_ = std::move(found.groups);
  warn(found.grid.warnings);
  return std::move(found.grid);
}

GroupsInput::GroupsInput(Options& options) {
  options.input("--groups", "The coherent groups: JSON, a table of bus and group, or one group a line", file_);
  options.repeated("--group", "BUS,...", "One group's buses, by number or name; give it once for each group",
                   [this](Text text) { listed_.push_back(text); });
}

Groups GroupsInput::read(const Grid& grid, const GridInput& source) const {
  if (!file_.empty() && !listed_.empty()) throw InputError("--groups excludes --group");
  if (!file_.empty()) return read_groups(file_, grid);
  if (!listed_.empty()) return find_listed_buses(listed_, grid);
  if (!source.groups().empty()) return source.groups();
  throw InputError("give the groups, with --groups FILE or with --group BUS,... once for each");
}

}  // namespace gridsplit::cli
