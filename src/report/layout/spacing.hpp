#pragma once

#include "report/layout/geometry.hpp"

namespace gridsplit::report {

/// Pushes apart nodes that are too close for their labels, in a layout whose edges are about 1 long.
void separate_close_nodes(std::vector<Point>& positions);

/// Bends the pieces of a small drawing towards their ties and into the frame, keeping a gap between them. A node whose
/// piece is -1 is not drawn.
void refine_small_layout(const Neighbours& graph, const std::vector<std::pair<int, int>>& ties,
                         const std::vector<int>& piece_of, std::vector<Point>& positions);

}  // namespace gridsplit::report
