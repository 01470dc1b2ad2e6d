#include "islanding/model/kept_reduction.hpp"

#include <utility>

namespace gridsplit {

KeptReduction::KeptReduction(const BusGraph& unreduced, BusGraph reduced)
    : unreduced_node_of_bus_(unreduced.node_of_bus),
      is_weightless_(unreduced.graph.size()),
      reduced_(std::move(reduced)) {
  for (Node node = 0; node < unreduced.graph.size(); ++node)
    is_weightless_[node] = static_cast<char>(unreduced.graph.weight_mw(node) == 0);
}

// It adds in the same order as build_graph() and then Graph::contracted().
std::optional<BusGraph> KeptReduction::reweighed(const WeightedBuses& buses, const Weights& weights) const {
  std::vector<double> unreduced_mw(is_weightless_.size());
  std::vector<Node> merged_into(is_weightless_.size());
  for (std::size_t bus = 0; bus < unreduced_node_of_bus_.size(); ++bus) {
    const Node node = unreduced_node_of_bus_[bus];
    if (node == no_node) continue;
    unreduced_mw[node] += weights.imbalance * buses.weight_mw[bus];
    merged_into[node] = reduced_.node_of_bus[bus];
  }
  std::vector<double> reduced_mw(reduced_.graph.size());
  for (std::size_t node = 0; node < unreduced_mw.size(); ++node) {
    if ((unreduced_mw[node] == 0) != (is_weightless_[node] != 0)) return std::nullopt;
    reduced_mw[merged_into[node]] += unreduced_mw[node];
  }
  BusGraph result = reduced_;
  result.graph.set_weights(std::move(reduced_mw));
  return result;
}

}  // namespace gridsplit
