#pragma once

#include "gridsplit/plan.hpp"
#include "islanding/model/reduction.hpp"

namespace gridsplit {

/// For each node, the group that has taken over its island of an earlier plan, or no_label. Outages and new groups may
/// have left those islands in pieces.
Labels labels_from_plan(const Grid& grid, const WeightedBuses& buses, const BusGraph& reduced, const Plan& earlier);

}  // namespace gridsplit
