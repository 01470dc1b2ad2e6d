#pragma once

#include "gridsplit/report.hpp"
#include "report/layout/geometry.hpp"
#include "report/scene.hpp"

namespace gridsplit::report {

/// Up to this many, a drawing is worth arranging bus by bus.
inline constexpr std::size_t most_buses_with_room = 400;

/// Where each bus is drawn, in pixels from the top left corner.
struct Layout {
  Point size;
  std::vector<Point> places;
  double spacing = 0;  ///< About how far apart the buses are. Symbols are sized by it.
};

/// Throws InputError for coordinates that are no numbers, or of a bus that the grid lacks.
Layout lay_out(const Grid& grid, const Scene& scene, const Coordinates& coordinates);

/// For each island, a spot for its number: near its middle, and clear of buses and branches where there is room.
std::vector<Point> badge_places(const Grid& grid, const Scene& scene, const Layout& layout);

/// For each branch that is tripped, a spot on it for its cross, clear of buses and other crosses where there is room.
std::map<int, Point> cross_places(const Grid& grid, const Scene& scene, const Layout& layout);

}  // namespace gridsplit::report
