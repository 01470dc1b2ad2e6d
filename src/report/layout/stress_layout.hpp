#pragma once

#include "report/layout/geometry.hpp"

namespace gridsplit::report {

/// Places the nodes of a connected graph so that their distances match the numbers of edges between them as well as
/// possible. The remaining mismatch is called stress. The same graph always gives the same positions.
std::vector<Point> stress_layout(const Neighbours& graph);

}  // namespace gridsplit::report
