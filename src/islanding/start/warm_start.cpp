#include "islanding/start/warm_start.hpp"

#include <algorithm>
#include <cmath>

#include "grid/bus_lookup.hpp"

namespace gridsplit {

Labels labels_from_plan(const Grid& grid, const WeightedBuses& buses, const BusGraph& reduced, const Plan& earlier) {
  const Graph& graph = reduced.graph;
  const BusLookup lookup(grid.buses);
  Labels labels(graph.size(), no_label);
  std::vector<double> heaviest_mw(graph.size(), -1);
  for (const Island& island : earlier.islands) {
    std::vector<BusIndex> members;
    std::vector<int> pinned_buses(graph.group_count());
    for (const BusNumber number : island.buses) {
      const std::optional<BusIndex> bus = lookup.find(number);
      if (!bus || !buses.reaches_group[*bus]) continue;
      members.push_back(*bus);
      if (const Label pin = graph.pin(reduced.node_of_bus[*bus]); pin != no_label) ++pinned_buses[pin];
    }
    const auto majority = std::ranges::max_element(pinned_buses);
    if (*majority == 0) continue;
    // The reductions may have merged a weightless bus across the old cut, so a node's heaviest bus decides.
    for (const BusIndex bus : members) {
      const Node node = reduced.node_of_bus[bus];
      if (std::abs(buses.weight_mw[bus]) <= heaviest_mw[node]) continue;
      heaviest_mw[node] = std::abs(buses.weight_mw[bus]);
      labels[node] = static_cast<Label>(majority - pinned_buses.begin());
    }
  }
  for (Node node = 0; node < graph.size(); ++node) {
    if (graph.is_pinned(node)) labels[node] = graph.pin(node);
  }
  return labels;
}

}  // namespace gridsplit
