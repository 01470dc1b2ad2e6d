#pragma once

#include <string>

#include "report/map_state.hpp"

namespace gridsplit::report {

/// Draws each island as a disc, with the number of tripped branches between each pair, as SVG.
std::string overview_picture(const Grid& grid, const MapState& map_state);

}  // namespace gridsplit::report
