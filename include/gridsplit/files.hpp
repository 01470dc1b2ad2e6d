#pragma once

#include <filesystem>
#include <string>

#include "gridsplit/error.hpp"
#include "gridsplit/grid.hpp"
#include "gridsplit/plan.hpp"

namespace gridsplit {

/// Reads a MATPOWER case. Throws InputError with the file and line.
[[nodiscard]] Grid read_grid(const std::filesystem::path& path);

/// Reads {"groups": [[30, 31], [38]]} and checks it against the grid. Throws InputError with the file and line.
[[nodiscard]] Groups read_groups(const std::filesystem::path& path, const Grid& grid);

/// Saves a MATPOWER case, whole or not at all. The comment goes into its header.
void write_matpower(const std::filesystem::path& path, const Grid& grid, const std::string& comment = "");

/// The plan as a "gridsplit-plan" document.
[[nodiscard]] std::string to_json(const Plan& plan);

}  // namespace gridsplit
