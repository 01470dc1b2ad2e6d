#pragma once

#include "report/layout/geometry.hpp"

namespace gridsplit::report {

/// Places the nodes of a connected graph about as far apart as they are hops apart. The same graph gives the same
/// places.
std::vector<Point> stress_layout(const Neighbours& graph);

}  // namespace gridsplit::report
