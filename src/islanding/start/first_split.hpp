#pragma once

#include <optional>

#include "islanding/model/graph.hpp"
#include "islanding/random.hpp"

namespace gridsplit {

/// Finds a valid split to start from: connects each group by a tree of its own, then attaches the other nodes. Returns
/// nothing if trees still overlap after `max_work` node visits. Each group must be able to connect, as
/// PinPropagator::propagate() checks. The split stays close to the `earlier` labels, if any, and equals them if they
/// are a valid split.
std::optional<Labels> route_first_split(const Graph& graph, Random& random, std::int64_t max_work,
                                        const Labels& earlier = {});

/// Gives each unlabelled node the label of the nearest labelled one.
void attach_nearest(const Graph& graph, Labels& labels);

}  // namespace gridsplit
