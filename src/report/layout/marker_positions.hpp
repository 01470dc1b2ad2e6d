#pragma once

#include <map>
#include <vector>

#include "report/layout/layout.hpp"

namespace gridsplit::report {

/// Places each island's badge, which shows its number: near its middle, and clear of buses and branches if possible.
std::vector<Point> badge_positions(const Grid& grid, const MapState& map_state, const Layout& layout);

/// Places the cross on each tripped branch, clear of buses and other crosses if possible. The key is the branch's
/// index.
std::map<int, Point> cross_positions(const Grid& grid, const MapState& map_state, const Layout& layout);

}  // namespace gridsplit::report
