#include "islanding/search/partition.hpp"

namespace gridsplit {

Partition::Partition(const Graph& graph, const Labels& labels)
    : graph_(graph),
      labels_(labels),
      surplus_mw_(graph.group_count()),
      pairs_(graph.group_count() * surplus_mw_.size()),
      pin_count_(count_pins(graph.pins(), graph.group_count())),
      external_arcs_(graph.size()),
      boundary_(graph.size()) {
  for (Node node = 0; node < graph.size(); ++node) surplus_mw_[labels[node]] += graph.weight_mw(node);
  for (std::int32_t index = 0; index < graph.arc_count(); ++index) {
    const Node node = graph.tail(index);
    const Arc& arc = graph.all_arcs()[index];
    if (labels[arc.head] == labels[node]) continue;
    add_external_arcs(node, 1);
    if (arc.head > node) continue;
    cut_branches_ += arc.branches;
    cut_cost_mw_ += arc.cut_cost_mw;
    pairs_[index_of(labels[node], labels[arc.head])].slack_mw += arc.slack_mw;
  }
  unshifted_surplus_mw_ = surplus_mw_;
}

}  // namespace gridsplit
