#pragma once

#include "report/layout/layout.hpp"

namespace gridsplit::report {

/// Draws the whole grid as SVG, with a legend. painter.js draws the same picture at any zoom.
std::string grid_picture(const Grid& grid, const MapState& map_state, const Layout& layout);

/// For each bus, whether it has a unit in service.
std::vector<char> generating_buses(const Grid& grid);

}  // namespace gridsplit::report
