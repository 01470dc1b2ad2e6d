#pragma once

#include "report/layout/layout.hpp"

namespace gridsplit::report {

/// The whole grid as SVG, with a legend. painter.js draws the same at any zoom.
std::string grid_picture(const Grid& grid, const Scene& scene, const Layout& layout);

/// As SVG: each island as a disc, with the number of tripped branches between each pair.
std::string overview_picture(const Grid& grid, const Scene& scene);

/// As JSON, all that the page's script draws and tells: the grid, and each scene as it differs from the first.
std::string map_data(const Grid& grid, const std::vector<Scene>& scenes, const Layout& layout);

/// For each bus, whether it has a unit in service.
std::vector<char> generating_buses(const Grid& grid);

}  // namespace gridsplit::report
