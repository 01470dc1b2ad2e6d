#pragma once

#include <optional>

#include "islanding/model/graph.hpp"
#include "islanding/random.hpp"

namespace gridsplit {

/// Connects each group by a tree of its own, then attaches the other nodes. Nothing when, after a bounded amount of
/// work, trees still overlap. Each group must be able to connect, as Pinner::propagate() checks.
/// The split stays close to the `earlier` labels, if any, and equals them if they are a valid split.
std::optional<Labels> route_first_split(const Graph& graph, Random& random, std::int64_t max_work,
                                        const Labels& earlier = {});

/// Gives each node without a label that of the nearest node with one.
void attach_nearest(const Graph& graph, Labels& labels);

}  // namespace gridsplit
