#include "islanding/model/graph.hpp"

#include <numeric>

namespace gridsplit {

std::vector<int> count_pins(const Labels& pins, int group_count) {
  std::vector<int> counts(group_count);
  for (const Label pin : pins) {
    if (pin != no_label) ++counts[pin];
  }
  return counts;
}

Graph::Graph(int group_count, std::vector<double> weights_mw, Labels pins, const std::vector<Edge>& edges)
    : group_count_(group_count), weights_mw_(std::move(weights_mw)), pins_(std::move(pins)), first_arc_(size() + 1) {
  for (const Edge& edge : edges) {
    ++first_arc_[edge.first];
    ++first_arc_[edge.second];
  }
  std::partial_sum(first_arc_.begin(), first_arc_.end(), first_arc_.begin());
  arcs_.resize(2 * edges.size());
  for (const Edge& edge : edges) {
    arcs_[--first_arc_[edge.first]] = {edge.second, edge.branches, edge.cut_cost_mw};
    arcs_[--first_arc_[edge.second]] = {edge.first, edge.branches, edge.cut_cost_mw};
  }
  merge_parallel_arcs();
}

void Graph::merge_parallel_arcs() {
  std::vector<std::int32_t> last_arc_to(size(), -1);
  std::int32_t kept = 0;
  for (Node node = 0; node < size(); ++node) {
    const std::span<const Arc> unmerged = arcs(node);
    first_arc_[node] = kept;
    for (const Arc arc : unmerged) {
      if (last_arc_to[arc.head] >= first_arc_[node]) {
        arcs_[last_arc_to[arc.head]].branches += arc.branches;
        arcs_[last_arc_to[arc.head]].cut_cost_mw += arc.cut_cost_mw;
      } else if (arc.head != node) {
        last_arc_to[arc.head] = kept;
        arcs_[kept++] = arc;
      }
    }
  }
  first_arc_.back() = kept;
  arcs_.resize(kept);
}

Graph Graph::contracted(const std::vector<Node>& merged_into, Node size, const Labels& pins) const {
  std::vector<double> merged_weights_mw(size);
  Labels merged_pins(size, no_label);
  std::vector<Edge> edges;
  edges.reserve(arcs_.size() / 2);
  for (Node node = 0; node < this->size(); ++node) {
    const Node merged = merged_into[node];
    merged_weights_mw[merged] += weights_mw_[node];
    if (pins[node] != no_label) merged_pins[merged] = pins[node];
    for (const Arc arc : arcs(node)) {
      if (merged < merged_into[arc.head])
        edges.push_back({merged, merged_into[arc.head], arc.branches, arc.cut_cost_mw});
    }
  }
  return {group_count_, std::move(merged_weights_mw), std::move(merged_pins), edges};
}

}  // namespace gridsplit
