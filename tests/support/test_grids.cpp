#include "support/test_grids.hpp"

#include <algorithm>

#include "grid/topology.hpp"

namespace gridsplit {

Grid make_grid(const std::vector<double>& weights_mw, const Lines& lines) {
  Grid grid{.name = "test"};
  for (const double weight_mw : weights_mw) {
    const auto index = static_cast<BusIndex>(grid.buses.size());
    grid.buses.push_back({.number = index + 1, .load_mw = std::max(-weight_mw, 0.0)});
    if (weight_mw > 0) grid.units.push_back({.bus_index = index, .output_mw = weight_mw});
  }
  for (const auto& [from, to] : lines) grid.branches.push_back({.from_index = from - 1, .to_index = to - 1});
  number_circuits(grid);
  return grid;
}

Grid random_grid(Random& random, int buses, int extra_lines) {
  constexpr int reach = 40;
  std::vector<double> weights_mw(buses);
  for (double& weight_mw : weights_mw) {
    const int kind = random.below(10);
    weight_mw = kind < 2 ? 0 : (kind < 5 ? 170 : -100) * random.fraction();
  }
  const auto line_down_from = [&](int bus) { return std::pair(bus, bus - 1 - random.below(std::min(bus - 1, reach))); };
  Lines lines;
  for (int bus = 2; bus <= buses; ++bus) lines.push_back(line_down_from(bus));
  for (int extra = 0; extra < extra_lines; ++extra) lines.push_back(line_down_from(2 + random.below(buses - 1)));
  return make_grid(weights_mw, lines);
}

Groups grown_groups(Random& random, const Grid& grid, int count) {
  Groups groups(count);
  std::vector<int> part(grid.buses.size(), -1);
  int left = static_cast<int>(part.size()) - count;
  for (int group = 0; group < count;) {
    const int bus = random.below(part.size());
    if (part[bus] >= 0) continue;
    part[bus] = group;
    groups[group++].push_back(grid.buses[bus].number);
  }
  while (left > 0) {
    const Branch& branch = grid.branches[random.below(grid.branches.size())];
    BusIndex inside = branch.from_index;
    BusIndex outside = branch.to_index;
    if (part[inside] < 0) std::swap(inside, outside);
    if (part[inside] < 0 || part[outside] >= 0) continue;
    part[outside] = part[inside];
    if (random.below(6) == 0) groups[part[inside]].push_back(grid.buses[outside].number);
    --left;
  }
  return groups;
}

}  // namespace gridsplit
