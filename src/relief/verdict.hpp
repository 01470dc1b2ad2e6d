#pragma once

#include "gridsplit/flow.hpp"
#include "gridsplit/plan.hpp"
#include "relief/limits.hpp"

namespace gridsplit {

/// The power flow in which orders must hold: a plant that reaches a Mvar limit stays at it.
inline Flow flow_under_orders(const Grid& grid) { return power_flow(grid, {.q_limits = true}); }

struct OrdersVerdict {
  std::vector<Event> orders;
  Flow flow;
  std::vector<LocatedViolation> violations;

  /// Whether the part of the grid with this bus has a solution that breaks no limit anew.
  [[nodiscard]] bool holds_at(BusIndex bus) const;
};

/// The orders that turn `split` into `wanted`, and what comes of them. That is found by a power flow of `split` with
/// the orders carried out, so it does not depend on the search for them being right.
///
/// `split` has the limits as applied and the file's voltage controls; `stated` has the limits as stated.
OrdersVerdict judge_orders(const Grid& stated, Grid split, const Grid& wanted);

/// Warns of the load that no order sheds and no verdict covers: that of the left-out buses.
void warn_of_left_out_load(const Grid& grid, Plan& plan);

}  // namespace gridsplit
