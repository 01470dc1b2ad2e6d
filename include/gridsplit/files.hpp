#pragma once

#include <filesystem>
#include <string>

#include "gridsplit/error.hpp"
#include "gridsplit/grid.hpp"
#include "gridsplit/plan.hpp"

namespace gridsplit {

/// Reads a PSS/E RAW, MATPOWER (.m or .mat) or IEEE CDF file, told by its content. Throws InputError with the file and
/// line.
[[nodiscard]] Grid read_grid(const std::filesystem::path& path);

struct PlainGraph {
  Grid grid;
  Groups groups;  ///< From the bus table's group column, if it has one.
};

/// Reads a table of buses (bus, generation, load) and one of branches (from, to). Throws InputError with the file and
/// line.
[[nodiscard]] PlainGraph read_graph(const std::filesystem::path& buses, const std::filesystem::path& branches);

/// Reads {"groups": [[30, 31], [38]]}, a table of bus and group, or one group a line, and checks the groups against the
/// grid. Throws InputError with the file and line.
[[nodiscard]] Groups read_groups(const std::filesystem::path& path, const Grid& grid);

/// Saves a MATPOWER case, whole or not at all. The comment goes into its header.
void write_matpower(const std::filesystem::path& path, const Grid& grid, const std::string& comment = "");

/// The plan as a "gridsplit-plan" document.
[[nodiscard]] std::string to_json(const Plan& plan);

}  // namespace gridsplit
