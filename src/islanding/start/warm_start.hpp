#pragma once

#include "gridsplit/plan.hpp"
#include "islanding/model/bus_graph.hpp"

namespace gridsplit {

/// Turns an earlier plan into labels to start from. Each of its islands goes to the group with the most pinned buses in
/// it; other nodes get no_label. The labels need not be a valid split, as outages and groups may have changed.
Labels labels_from_plan(const Grid& grid, const WeightedBuses& buses, const BusGraph& reduced, const Plan& earlier);

}  // namespace gridsplit
