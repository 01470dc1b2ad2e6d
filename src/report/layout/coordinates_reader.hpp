#pragma once

#include <string>
#include <string_view>

#include "gridsplit/report.hpp"

namespace gridsplit {

/// Far beyond any map in any unit, and low enough that squared distances stay finite.
inline constexpr double max_coordinate = 1e15;

/// Reads the buses' coordinates from UTF-8 text, and checks them against the grid. Throws InputError, naming `file`.
Coordinates parse_coordinates(std::string_view text, const std::string& file, const Grid& grid);

}  // namespace gridsplit
