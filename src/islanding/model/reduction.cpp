#include "islanding/model/reduction.hpp"

#include <cmath>

#include "grid/disjoint_sets.hpp"
#include "islanding/model/depth_first_tree.hpp"
#include "islanding/model/pinning.hpp"

namespace gridsplit {
namespace {

void merge(BusGraph& problem, DisjointSets& sets, const Labels& pins) {
  std::vector<Node> merged_into(problem.graph.size());
  Node size = 0;
  for (Node node = 0; node < problem.graph.size(); ++node) {
    const Node least = sets.find(node);
    merged_into[node] = least == node ? size++ : merged_into[least];
  }
  problem.graph = problem.graph.contracted(merged_into, size, pins);
  for (Node& node : problem.node_of_bus) {
    if (node != no_node) node = merged_into[node];
  }
}

// What hangs on one node and holds no pin has no other way to an island.
void join_hanging_nodes(const Graph& graph, DisjointSets& sets) {
  DepthFirstTree tree(graph);
  std::vector<char> done(graph.size());
  std::vector<char> hangs(graph.size());
  for (Node root = 0; root < graph.size(); ++root) {
    if (done[root] || !graph.is_pinned(root)) continue;
    const auto visits = tree.grow(root, graph.pins(), no_label);
    for (const DepthFirstTree::Visit& visit : visits.subspan(1)) {
      done[visit.node] = 1;
      const Node parent = visits[visit.parent].node;
      if (hangs[parent] || (visit.pins == 0 && visit.hangs_on_parent())) {
        hangs[visit.node] = 1;
        sets.join(visit.node, parent);
      }
    }
  }
}

// Most generators stand at the end of a spur. Propagation would find this too, but at the price of a round.
void pin_spurs(const Graph& graph, Labels& pins) {
  const std::vector<int> pin_count = count_pins(pins, graph.group_count());
  for (Node node = 0; node < graph.size(); ++node) {
    if (!graph.is_pinned(node) || graph.arcs(node).size() != 1 || pin_count[graph.pin(node)] == 1) continue;
    Label& neighbour = pins[graph.arcs(node).front().head];
    if (neighbour == no_label) neighbour = graph.pin(node);
  }
}

void join_pinned_neighbours(const Graph& graph, const Labels& pins, DisjointSets& sets) {
  for (Node node = 0; node < graph.size(); ++node) {
    if (pins[node] == no_label) continue;
    for (const Arc arc : graph.arcs(node)) {
      if (arc.head < node && pins[arc.head] == pins[node]) sets.join(node, arc.head);
    }
  }
}

// A weightless node between two others does no harm on the side to which it has more branches and more toll.
void join_weightless_links(const Graph& graph, const Labels& pins, DisjointSets& sets) {
  // A join changes its neighbours' branch counts, so they are left as they are.
  std::vector<char> waits(graph.size());
  for (Node node = 0; node < graph.size(); ++node) {
    const std::span<const Arc> arcs = graph.arcs(node);
    if (waits[node] || pins[node] != no_label || graph.weight_mw(node) != 0 || arcs.size() != 2) continue;
    const auto [lighter, heavier] = std::minmax(arcs[0], arcs[1], [](Arc one, Arc other) {
      return std::pair(one.branches, one.toll_mw) < std::pair(other.branches, other.toll_mw);
    });
    if (heavier.toll_mw < lighter.toll_mw) continue;
    sets.join(node, heavier.head);
    waits[arcs[0].head] = waits[arcs[1].head] = 1;
  }
}

// On a grid of 2^-20 MW, a search may add and subtract tolls for ever without drift.
float exactly_summable(double toll_mw) { return static_cast<float>(std::round(toll_mw * 0x1p20) * 0x1p-20); }

}  // namespace

std::vector<BusIndex> kept_together(const WeightedBuses& buses) {
  DisjointSets sets(buses.in_play.size());
  for (const Tie& tie : buses.ties) {
    if (tie.is_kept) sets.join(tie.from, tie.to);
  }
  return sets.representatives();
}

BusGraph build_graph(const WeightedBuses& buses, const Weights& weights) {
  const std::vector<BusIndex> first_of = kept_together(buses);
  std::vector<Node> node_of_bus(first_of.size(), no_node);
  std::vector<double> weights_mw;
  weights_mw.reserve(first_of.size());
  for (BusIndex bus = 0; bus < std::ssize(first_of); ++bus) {
    if (!buses.in_play[bus]) continue;
    if (first_of[bus] == bus) weights_mw.push_back(0);
    node_of_bus[bus] = first_of[bus] == bus ? static_cast<Node>(weights_mw.size()) - 1 : node_of_bus[first_of[bus]];
    weights_mw[node_of_bus[bus]] += weights.imbalance * buses.weight_mw[bus];
  }
  Labels pins(weights_mw.size(), no_label);
  const int group_count = static_cast<int>(buses.groups.size());
  for (int group = 0; group < group_count; ++group) {
    for (const BusIndex bus : buses.groups[group]) pins[node_of_bus[bus]] = static_cast<Label>(group);
  }
  std::vector<Edge> edges;
  edges.reserve(buses.ties.size());
  for (const Tie& tie : buses.ties) {
    if (!buses.in_play[tie.from]) continue;
    const double toll_mw =
        weights.mw_per_branch + (weights.disruption > 0 ? weights.disruption * buses.flow_mw[tie.branch] : 0);
    edges.push_back({node_of_bus[tie.from], node_of_bus[tie.to], 1, exactly_summable(toll_mw)});
  }
  return {Graph(group_count, std::move(weights_mw), std::move(pins), edges), std::move(node_of_bus)};
}

std::optional<BusGraph> reduce(BusGraph problem) {
  DisjointSets hanging(problem.graph.size());
  join_hanging_nodes(problem.graph, hanging);
  merge(problem, hanging, problem.graph.pins());

  Labels pins = problem.graph.pins();
  pin_spurs(problem.graph, pins);
  if (Pinner(problem.graph).propagate(pins)) return std::nullopt;
  DisjointSets together(problem.graph.size());
  join_pinned_neighbours(problem.graph, pins, together);
  join_weightless_links(problem.graph, pins, together);
  merge(problem, together, pins);
  return problem;
}

}  // namespace gridsplit
