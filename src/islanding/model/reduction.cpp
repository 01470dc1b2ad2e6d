#include "islanding/model/reduction.hpp"

#include <algorithm>

#include "grid/disjoint_sets.hpp"
#include "islanding/model/depth_first_tree.hpp"
#include "islanding/model/pinning.hpp"

namespace gridsplit {
namespace {

void merge_nodes(BusGraph& problem, DisjointSets& sets, const Labels& pins) {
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

// A radial part without a pin is connected through one node only, so it must share that node's island.
void join_radial_nodes(const Graph& graph, DisjointSets& sets) {
  DepthFirstTree tree(graph);
  std::vector<char> done(graph.size());
  std::vector<char> is_radial(graph.size());
  for (Node root = 0; root < graph.size(); ++root) {
    if (done[root] || !graph.is_pinned(root)) continue;
    const auto visits = tree.grow(root, graph.pins(), no_label);
    for (const DepthFirstTree::Visit& visit : visits.subspan(1)) {
      done[visit.node] = 1;
      const Node parent = visits[visit.parent].node;
      if (is_radial[parent] || (visit.pin_count == 0 && visit.is_cut_off_without_parent())) {
        is_radial[visit.node] = 1;
        sets.join(visit.node, parent);
      }
    }
  }
}

// Most generators stand at the end of a spur, and need the node at its other end. Propagation would pin that node too,
// but would take one more round.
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

// A node of zero weight between two others can join the one from which it is dearer to cut, in both branches and cost.
void join_weightless_series_nodes(const Graph& graph, const Labels& pins, DisjointSets& sets) {
  // A join changes the arcs of the node's neighbours, so those are skipped.
  std::vector<char> is_skipped(graph.size());
  for (Node node = 0; node < graph.size(); ++node) {
    const std::span<const Arc> arcs = graph.arcs(node);
    if (is_skipped[node] || pins[node] != no_label || graph.weight_mw(node) != 0 || arcs.size() != 2) continue;
    const auto [cheaper, dearer] = std::minmax(arcs[0], arcs[1], [](Arc one, Arc other) {
      return std::pair(one.branches, one.cut_cost_mw) < std::pair(other.branches, other.cut_cost_mw);
    });
    if (dearer.cut_cost_mw < cheaper.cut_cost_mw) continue;
    sets.join(node, dearer.head);
    is_skipped[arcs[0].head] = is_skipped[arcs[1].head] = 1;
  }
}

}  // namespace

std::optional<BusGraph> reduce(BusGraph problem) {
  DisjointSets radial(problem.graph.size());
  join_radial_nodes(problem.graph, radial);
  merge_nodes(problem, radial, problem.graph.pins());

  Labels pins = problem.graph.pins();
  pin_spurs(problem.graph, pins);
  if (PinPropagator(problem.graph).propagate(pins)) return std::nullopt;
  DisjointSets together(problem.graph.size());
  join_pinned_neighbours(problem.graph, pins, together);
  join_weightless_series_nodes(problem.graph, pins, together);
  merge_nodes(problem, together, pins);
  return problem;
}

}  // namespace gridsplit
