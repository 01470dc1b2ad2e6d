#pragma once

#include <optional>
#include <vector>

#include "relief/island/operating_point.hpp"
#include "relief/island/trouble.hpp"

namespace gridsplit {

/// The best orders that were found for one island.
struct IslandOrders {
  OperatingPoint point;          ///< It has no controls if not even one step could be taken.
  double violation = unlimited;  ///< The worst. It is unlimited where the power flow has no solution.
  double cost = unlimited;
  double weighted_shed_mw = 0;
  Trouble trouble;  ///< If it does not hold.
  WarmStart warm_start;
  int steps = 0;  ///< How many linear programs it took.

  [[nodiscard]] bool holds() const { return violation == 0; }
};

/// Finds the least load shedding, and then the least redispatch, with which one island keeps its limits. Every plant
/// gets a voltage order. Switched shunts and taps are moved only where that saves load.
///
/// `before` is the split grid, with the state before the split and the limits as applied; `network` is one of its
/// islands in which a unit forms a voltage. No plant may be on remote control.
/// Returns nothing if it gave up because the island clearly needs to shed more than `max_shed_mw`, weighted by
/// priority.
std::optional<IslandOrders> relieve_island(const Grid& before, const Network& network, const SheddingRules& rules,
                                           double max_shed_mw = unlimited);

/// The same, but it starts from a lighter load than that of `near`, and keeps away from the nose of every PV curve.
/// That is slower, and relieve_island() resorts to it only where its own steps end in collapse.
IslandOrders relieve_island_carefully(const OperatingPoint& near, const Grid& before, const Network& network,
                                      const SheddingRules& rules);

}  // namespace gridsplit
