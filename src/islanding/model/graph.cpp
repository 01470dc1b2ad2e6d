#include "islanding/model/graph.hpp"

#include <algorithm>
#include <cmath>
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
  tails_.resize(arcs_.size());
  const auto add_arc = [&](Node tail, Node head, const Edge& edge) {
    const std::int32_t index = --first_arc_[tail];
    arcs_[index] = {head, edge.branches, edge.cut_cost_mw, edge.slack_mw};
    tails_[index] = tail;
  };
  for (const Edge& edge : edges) {
    add_arc(edge.first, edge.second, edge);
    add_arc(edge.second, edge.first, edge);
  }
  merge_parallel_arcs();
}

void Graph::merge_parallel_arcs() {
  struct LastArc {
    Node tail = no_node;
    std::int32_t index = 0;
  };
  std::vector<LastArc> last_arc_to(size());
  std::ranges::fill(first_arc_, 0);
  std::int32_t kept = 0;
  for (std::size_t index = 0; index < arcs_.size(); ++index) {
    const Arc arc = arcs_[index];
    const Node tail = tails_[index];
    if (LastArc& last = last_arc_to[arc.head]; last.tail == tail) {
      arcs_[last.index].branches += arc.branches;
      arcs_[last.index].cut_cost_mw += arc.cut_cost_mw;
      arcs_[last.index].slack_mw += arc.slack_mw;
    } else if (arc.head != tail) {
      last = {tail, kept};
      tails_[kept] = tail;
      arcs_[kept++] = arc;
      first_arc_[tail + 1] = kept;
    }
  }
  for (Node node = 0; node < size(); ++node) first_arc_[node + 1] = std::max(first_arc_[node + 1], first_arc_[node]);
  arcs_.resize(kept);
  tails_.resize(kept);
}

bool Graph::has_cut_costs() const {
  return std::ranges::any_of(arcs_, [](const Arc& arc) { return arc.cut_cost_mw != 0; });
}

double Graph::mean_free_weight_mw() const {
  constexpr double least_weight_mw = 1e-7;  // Less is what rounding leaves of zero.
  double sum_mw = 0;
  int count = 0;
  for (Node node = 0; node < size(); ++node) {
    const double size_mw = is_pinned(node) ? 0 : std::abs(weights_mw_[node]);
    sum_mw += size_mw;
    count += static_cast<int>(size_mw > least_weight_mw);
  }
  return count > 0 ? sum_mw / count : 0;
}

Graph Graph::contracted(const std::vector<Node>& merged_into, Node size, const Labels& pins) const {
  std::vector<double> merged_weights_mw(size);
  Labels merged_pins(size, no_label);
  for (Node node = 0; node < this->size(); ++node) {
    const Node merged = merged_into[node];
    merged_weights_mw[merged] += weights_mw_[node];
    merged_pins[merged] = std::max(merged_pins[merged], pins[node]);
  }
  // Every edge is written, and only those that count are kept, as the processor could not predict which.
  std::vector<Edge> edges(arcs_.size() / 2 + 1);
  std::size_t kept = 0;
  for (std::size_t index = 0; index < arcs_.size(); ++index) {
    const Arc& arc = arcs_[index];
    const Node first = merged_into[tails_[index]];
    const Node second = merged_into[arc.head];
    edges[kept] = {first, second, arc.branches, arc.cut_cost_mw, arc.slack_mw};
    kept += static_cast<std::size_t>(first < second);
  }
  edges.resize(kept);
  return {group_count_, std::move(merged_weights_mw), std::move(merged_pins), edges};
}

}  // namespace gridsplit
