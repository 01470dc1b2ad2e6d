#pragma once

#include <optional>
#include <vector>

#include "relief/island/operating_point.hpp"
#include "relief/program/relief_step.hpp"

namespace gridsplit {

/// The best orders that were found for one island.
struct IslandOrders {
  OperatingPoint point;          ///< It has no controls if not even one step could be taken.
  double violation = unlimited;  ///< The worst. It is unlimited where the power flow has no solution.
  double cost = unlimited;
  double weighted_shed_mw = 0;
  std::vector<int> troubled_nodes;  ///< Where limits are broken, the worst first.
  WarmStart warm_start;

  [[nodiscard]] bool holds() const { return violation == 0; }
};

/// Finds the least load shedding, and then the least redispatch, with which one island keeps its limits. Every plant
/// gets a voltage order. Switched shunts and taps are moved only where that saves load.
///
/// `before` is the split grid, with the state before the split and the limits as applied; `network` is one of its
/// islands in which a unit forms a voltage. No plant may be on remote control. The shedding priorities are indexed by
/// bus. Returns nothing if it gave up because the island clearly needs to shed more than `max_shed_mw`, weighted by
/// priority.
std::optional<IslandOrders> relieve_island(const Grid& before, const Network& network,
                                           const std::vector<double>& priorities, double max_shed_mw = unlimited);

/// The same, but it goes on from a given point.
IslandOrders relieve_island_from(const OperatingPoint& start, const Grid& before, const Network& network,
                                 const std::vector<double>& priorities);

}  // namespace gridsplit
