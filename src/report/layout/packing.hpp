#pragma once

#include <utility>

#include "report/layout/geometry.hpp"

namespace gridsplit::report {

/// Width over height of the drawing that the packing aims at.
inline constexpr double drawing_aspect = 1.35;

/// Moves, turns and mirrors each piece, a list of nodes, so that none overlap and the ties between them are short.
void pack(std::vector<std::vector<int>> pieces, const std::vector<std::pair<int, int>>& ties,
          std::vector<Point>& places);

}  // namespace gridsplit::report
