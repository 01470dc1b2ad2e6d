#pragma once

#include <optional>
#include <vector>

#include "islanding/model/bus_graph.hpp"

namespace gridsplit {

/// A problem's reduced graph, kept for solving it again at other injections.
class KeptReduction {
 public:
  /// `unreduced` comes from build_graph(), and `reduced` from reducing it.
  KeptReduction(const BusGraph& unreduced, BusGraph reduced);

  /// What reducing afresh would give for the buses' new weights, bit for bit. Nothing if a node has gained or lost its
  /// weight, as the nodes without one have been merged into their neighbours. The cut costs stay as they were.
  [[nodiscard]] std::optional<BusGraph> reweighed(const WeightedBuses& buses, const Weights& weights) const;

 private:
  std::vector<Node> unreduced_node_of_bus_;
  std::vector<char> is_weightless_;  // By unreduced node.
  BusGraph reduced_;
};

}  // namespace gridsplit
