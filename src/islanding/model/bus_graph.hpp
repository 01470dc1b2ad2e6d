#pragma once

#include <vector>

#include "islanding/model/graph.hpp"
#include "islanding/model/weights.hpp"

namespace gridsplit {

/// The graph that the search works on, and the way back from it to the grid's buses.
struct BusGraph {
  Graph graph;
  std::vector<Node> node_of_bus;  ///< no_node for a bus that no group reaches.
};

/// For each bus, the first of the buses that kept branches join it to.
std::vector<BusIndex> kept_together(const WeightedBuses& buses);

/// Makes a node of each bus that a group reaches, or of several that kept branches join; those must not join two
/// groups. Node weights and cut costs are scaled so that a split's imbalance plus its cut cost is the weighted
/// objective.
BusGraph build_graph(const WeightedBuses& buses, const Weights& weights = {1, 0, 0});

}  // namespace gridsplit
