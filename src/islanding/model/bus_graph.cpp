#include "islanding/model/bus_graph.hpp"

#include <cmath>

#include "grid/disjoint_sets.hpp"

namespace gridsplit {
namespace {

// Rounds to a multiple of 2^-20 MW, so that the search can add and subtract cut costs without rounding errors building
// up.
float exactly_summable(double cut_cost_mw) { return static_cast<float>(std::round(cut_cost_mw * 0x1p20) * 0x1p-20); }

}  // namespace

std::vector<BusIndex> kept_together(const WeightedBuses& buses) {
  DisjointSets sets(buses.reaches_group.size());
  for (const ClosedBranch& closed : buses.closed_branches) {
    if (closed.is_kept) sets.join(closed.from, closed.to);
  }
  return sets.representatives();
}

BusGraph build_graph(const WeightedBuses& buses, const Weights& weights) {
  const std::vector<BusIndex> first_of = kept_together(buses);
  std::vector<Node> node_of_bus(first_of.size(), no_node);
  std::vector<double> weights_mw;
  weights_mw.reserve(first_of.size());
  for (BusIndex bus = 0; bus < std::ssize(first_of); ++bus) {
    if (!buses.reaches_group[bus]) continue;
    if (first_of[bus] == bus) weights_mw.push_back(0);
    node_of_bus[bus] = first_of[bus] == bus ? static_cast<Node>(weights_mw.size()) - 1 : node_of_bus[first_of[bus]];
    weights_mw[node_of_bus[bus]] += weights.imbalance * buses.weight_mw[bus];
  }
  Labels pins(weights_mw.size(), no_label);
  const int group_count = static_cast<int>(buses.groups.size());
  for (int group = 0; group < group_count; ++group) {
    for (const BusIndex bus : buses.groups[group]) pins[node_of_bus[bus]] = static_cast<Label>(group);
  }
  const float branch_cost_mw = exactly_summable(weights.mw_per_branch);
  std::vector<Edge> edges;
  edges.reserve(buses.closed_branches.size());
  for (const ClosedBranch& closed : buses.closed_branches) {
    if (!buses.reaches_group[closed.from]) continue;
    const float cut_cost_mw =
        weights.disruption > 0
            ? exactly_summable(weights.mw_per_branch + weights.disruption * buses.flow_mw[closed.branch])
            : branch_cost_mw;
    edges.push_back({node_of_bus[closed.from], node_of_bus[closed.to], 1, cut_cost_mw});
  }
  return {Graph(group_count, std::move(weights_mw), std::move(pins), edges), std::move(node_of_bus)};
}

}  // namespace gridsplit
