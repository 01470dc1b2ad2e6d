#pragma once

#include <string>
#include <vector>

#include "report/layout/layout.hpp"

namespace gridsplit::report {

/// Writes the JSON from which the page's script draws: the grid, and how each map state differs from the first.
std::string map_data(const Grid& grid, const std::vector<MapState>& map_states, const Layout& layout);

}  // namespace gridsplit::report
