#pragma once

#include <optional>
#include <vector>

#include "islanding/model/graph.hpp"
#include "islanding/model/weights.hpp"

namespace gridsplit {

struct BusGraph {
  Graph graph;
  std::vector<Node> node_of_bus;  ///< no_node for a bus that is not in play.
};

/// For each bus, the first of those that kept branches join it to.
std::vector<BusIndex> kept_together(const WeightedBuses& buses);

/// One node for each bus in play, or for several that are kept together. No two groups may be.
/// Its imbalance and tolls add up to the objective with these weights.
BusGraph build_graph(const WeightedBuses& buses, const Weights& weights = {1, 0, 0});

/// Merges nodes without losing any split that is best in objective or branches. Nothing when no split can exist.
std::optional<BusGraph> reduce(BusGraph problem);

}  // namespace gridsplit
