#include <algorithm>

#include "grid/injections.hpp"
#include "grid/topology.hpp"
#include "grid/validation.hpp"

namespace gridsplit {

GridSummary summarise(const Grid& grid) {
  check_grid(grid);
  const auto count_existing = [&](const auto& elements) {
    return static_cast<int>(
        std::count_if(elements.begin(), elements.end(), [&](const auto& element) { return exists(grid, element); }));
  };
  GridSummary summary{.branches = count_existing(grid.branches),
                      .units = count_existing(grid.units),
                      .dc_links = count_existing(grid.dc_links),
                      .fingerprint = fingerprint(grid)};
  const std::vector<double> generation_mw = generation_by_bus_mw(grid);
  const std::vector<BusIndex> part_of = connected_parts(grid);
  for (BusIndex bus = 0; bus < std::ssize(grid.buses); ++bus) {
    if (!exists(grid.buses[bus])) continue;
    ++summary.buses;
    if (part_of[bus] == bus) ++summary.connected_parts;
    summary.generation_mw += generation_mw[bus];
    summary.load_mw += grid.buses[bus].load_mw;
  }
  return summary;
}

}  // namespace gridsplit
