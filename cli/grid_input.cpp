#include "grid_input.hpp"

#include "command.hpp"
#include "gridsplit/files.hpp"
#include "values.hpp"

namespace gridsplit::cli {

GridInput::GridInput(Options& options) { options.input("GRID", "A MATPOWER case (.m)", file_); }

Grid GridInput::read() {
  if (!is_given()) throw InputError("GRID is required: name the grid's file");
  Grid grid = read_grid(file_);
  warn(grid.warnings);
  return grid;
}

GroupsInput::GroupsInput(Options& options) {
  options.input("--groups", R"(The coherent groups: {"groups": [[30, 31], [38]]})", file_);
  options.repeated("--group", "BUS,...", "One group's buses; give it once for each group",
                   [this](Text text) { listed_.push_back(parse_buses(text)); });
}

Groups GroupsInput::read(const Grid& grid, const GridInput& source) const {
  if (!file_.empty() && !listed_.empty()) throw InputError("--groups excludes --group");
  if (!file_.empty()) return read_groups(file_, grid);
  if (!listed_.empty()) return listed_;
  if (!source.groups().empty()) return source.groups();
  throw InputError("give the groups, with --groups FILE or with --group BUS,... once for each");
}

}  // namespace gridsplit::cli
