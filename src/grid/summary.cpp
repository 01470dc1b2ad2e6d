#include <algorithm>

#include "grid/injections.hpp"
#include "grid/topology.hpp"
#include "grid/validation.hpp"

namespace gridsplit {
namespace {

// A three-winding transformer counts once. Its windings are consecutive branches to the same star point.
int count_branches(const Grid& grid) {
  int count = 0;
  BusIndex last_star_point = -1;
  for (const Branch& branch : grid.branches) {
    if (!exists(grid, branch) || (branch.winding != 0 && branch.to_index == last_star_point)) continue;
    if (branch.winding != 0) last_star_point = branch.to_index;
    ++count;
  }
  return count;
}

}  // namespace

GridSummary summarise(const Grid& grid) {
  check_grid(grid);
  const auto count_existing = [&](const auto& elements) {
    return static_cast<int>(
        std::count_if(elements.begin(), elements.end(), [&](const auto& element) { return exists(grid, element); }));
  };
  GridSummary summary{.branches = count_branches(grid),
                      .units = count_existing(grid.units),
                      .dc_links = count_existing(grid.dc_links),
                      .fingerprint = fingerprint(grid)};
  const std::vector<double> generation_mw = generation_by_bus_mw(grid);
  const std::vector<BusIndex> part_of = connected_parts(grid);
  for (BusIndex bus = 0; bus < std::ssize(grid.buses); ++bus) {
    if (!exists(grid.buses[bus])) continue;
    if (!grid.buses[bus].is_star_point) ++summary.buses;
    if (part_of[bus] == bus) ++summary.connected_parts;
    summary.generation_mw += generation_mw[bus];
    summary.load_mw += grid.buses[bus].load_mw;
  }
  return summary;
}

}  // namespace gridsplit
