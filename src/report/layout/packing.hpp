#pragma once

#include <utility>

#include "report/layout/geometry.hpp"

namespace gridsplit::report {

/// Width over height of the drawing that the packing aims at.
inline constexpr double drawing_aspect = 1.35;

/// Arranges the pieces of a drawing side by side. A piece is a list of connected nodes, and a tie is a pair of nodes in
/// different pieces. Each piece is moved, rotated and mirrored so that none overlap and the ties are short.
void pack_pieces(std::vector<std::vector<int>> pieces, const std::vector<std::pair<int, int>>& ties,
                 std::vector<Point>& positions);

}  // namespace gridsplit::report
