#include "islanding/search/partition.hpp"

namespace gridsplit {

Partition::Partition(const Graph& graph, const Labels& labels)
    : graph_(graph),
      labels_(labels),
      surplus_mw_(graph.group_count()),
      pin_count_(count_pins(graph.pins(), graph.group_count())),
      external_branches_(graph.size()),
      boundary_(graph.size()) {
  for (Node node = 0; node < graph.size(); ++node) {
    surplus_mw_[labels[node]] += graph.weight_mw(node);
    for (const Arc arc : graph.arcs(node)) {
      if (labels[arc.head] == labels[node]) continue;
      add_external_branches(node, arc.branches);
      if (arc.head > node) continue;
      cut_branches_ += arc.branches;
      cut_cost_mw_ += arc.cut_cost_mw;
    }
  }
}

}  // namespace gridsplit
