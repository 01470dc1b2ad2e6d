#pragma once

#include <optional>

#include "islanding/model/bus_graph.hpp"

namespace gridsplit {

/// Shrinks the graph by merging nodes, without losing any split that is best in objective or in tripped branches.
/// Returns nothing if it finds that no split exists. Which nodes merge depends on the weights only by which are zero.
std::optional<BusGraph> reduce(BusGraph problem);

}  // namespace gridsplit
