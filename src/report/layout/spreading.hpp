#pragma once

#include "report/layout/geometry.hpp"

namespace gridsplit::report {

/// Loosens the knots of a layout whose edges are about 1 long, so that each node has room for its label.
void uncrowd(std::vector<Point>& places);

/// For small drawings: lets the pieces bend towards their ties and fill the frame, with a moat between them.
/// Nodes of piece -1 are not drawn.
void settle(const Neighbours& graph, const std::vector<std::pair<int, int>>& ties, const std::vector<int>& piece_of,
            std::vector<Point>& places);

}  // namespace gridsplit::report
