#include "coherency/splittable_groups.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "coherency/grouping.hpp"
#include "grid/disjoint_sets.hpp"
#include "grid/naming.hpp"
#include "islanding/model/bus_graph.hpp"
#include "islanding/model/pinning.hpp"
#include "islanding/start/first_split.hpp"

namespace gridsplit {
namespace {

// Enough routing for groups that are easy to connect. Harder ones are changed rather than searched for long.
constexpr std::int64_t routing_work_per_node = 200;

bool is_readily_split(const Graph& graph) {
  Labels pins = graph.pins();
  Random random(1);
  return !PinPropagator(graph).propagate(pins) &&
         route_first_split(graph, random, routing_work_per_node * graph.size());
}

// Gives every node to the group of its nearest pin. If that leaves a group in several pieces, only the one with the
// most pins keeps its label.
Labels main_piece_of_each_group(const Graph& graph) {
  Labels labels = graph.pins();
  attach_nearest(graph, labels);
  DisjointSets sets(graph.size());
  for (Node node = 0; node < graph.size(); ++node) {
    for (const Arc arc : graph.arcs(node)) {
      if (labels[node] == labels[arc.head]) sets.join(node, arc.head);
    }
  }
  const std::vector<int>& piece_of = sets.representatives();
  std::vector<int> pins_in_piece(graph.size());
  std::vector<std::pair<int, int>> main_piece(graph.group_count());
  for (Node node = 0; node < graph.size(); ++node) {
    if (graph.is_pinned(node))
      main_piece[labels[node]] = std::max(main_piece[labels[node]], {++pins_in_piece[piece_of[node]], piece_of[node]});
  }
  for (Node node = 0; node < graph.size(); ++node) {
    if (piece_of[node] != main_piece[labels[node]].second) labels[node] = no_label;
  }
  return labels;
}

}  // namespace

void make_splittable(const Grid& grid, Problem problem, WalledIn walled_in, Grouping& grouping) {
  if (grouping.groups.size() < 2) return;
  problem.groups = grouping.groups;
  problem.losses = Losses::ignore;
  const WeightedBuses buses = weigh_buses(grid, problem);
  const BusGraph unreduced = build_graph(buses);
  if (is_readily_split(unreduced.graph)) return;

  Labels labels = main_piece_of_each_group(unreduced.graph);
  if (walled_in == WalledIn::joins_its_neighbours) attach_nearest(unreduced.graph, labels);
  std::map<BusNumber, int> kept;
  std::vector<BusIndex> changed;
  for (int group = 0; group < std::ssize(buses.groups); ++group) {
    for (const BusIndex bus : buses.groups[group]) {
      const Label label = labels[unreduced.node_of_bus[bus]];
      if (label != group) changed.push_back(bus);
      if (label != no_label) kept[grid.buses[bus].number] = label;
    }
  }
  grouping.groups = groups_of(kept);
  if (changed.empty()) return;
  grouping.warnings.push_back(fmt::format(
      "walled in by other groups, and so {}: {}",
      walled_in == WalledIn::leaves_its_group ? "in none" : "put with their neighbours", name_buses(grid, changed)));
}

}  // namespace gridsplit
