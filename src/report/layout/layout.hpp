#pragma once

#include "gridsplit/report.hpp"
#include "report/layout/geometry.hpp"
#include "report/map_state.hpp"

namespace gridsplit::report {

/// Up to this many buses, positions are refined pair by pair, which takes time with the square of their number.
inline constexpr std::size_t max_buses_in_small_drawing = 400;

/// Where each bus is drawn, in pixels from the top left corner.
struct Layout {
  Point size;
  std::vector<Point> positions;
  double bus_spacing_px = 0;  ///< About how far apart the buses are. Symbols are sized by it.
};

/// Places the buses at the given coordinates, or by their connections if there are none. Throws InputError for
/// coordinates that are not finite, or that belong to a bus that the grid lacks.
Layout lay_out(const Grid& grid, const MapState& map_state, const Coordinates& coordinates);

}  // namespace gridsplit::report
