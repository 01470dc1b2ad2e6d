#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "grid/event_targets.hpp"
#include "gridsplit/plan.hpp"

namespace gridsplit {

/// Whether the plan's orders are a defence's: they rest on a simulation, and no power flow has balanced them.
bool has_defence_orders(const Plan& plan);

/// The plan's actions in the order in which they take effect.
std::vector<Event> actions_by_time(const Security& security);

/// Why units draw power from the grid, if they do.
enum class Draw : std::uint8_t { none, pumping, charging };

/// An order for one branch, for one bus's load or switched shunt, or for units of one bus.
struct TargetedOrder {
  Event order;
  int branch = -1;    ///< The index of the branch to trip, or of the transformer whose tap changes.
  BusIndex bus = -1;  ///< Of any other order.
  double before = 0;  ///< The load, output, voltage set point, Mvar or ratio that the earlier orders have left.
  double after = 0;
  Draw draw = Draw::none;  ///< Before the order.
  bool ends_remote_control = false;

  [[nodiscard]] bool reduces_pumping() const { return draw == Draw::pumping && after > before && after <= 0; }
  /// The load that it sheds, or the generation that it trips.
  [[nodiscard]] double lost_mw() const {
    return order.kind == EventKind::shed_load ? order.mw : order.kind == EventKind::trip_unit ? before : 0;
  }
};

/// The breakers that open at one moment, or the set points that arrive at one.
struct OrderStep {
  double after_s = 0;
  bool has_set_points = false;
  std::vector<TargetedOrder> orders;  ///< By kind, and within a kind the largest change first.
};

/// The plan's cut and actions, step by step. Throws InputError for an order that names what the grid lacks.
std::vector<OrderStep> order_steps(const Grid& grid, const Plan& plan);

/// "trip 2 branches, trip 1 unit with 830.0 MW, shed 90.7 MW of load and change 3 set points". Empty for no orders.
std::string orders_in_words(const std::vector<TargetedOrder>& orders);
std::string orders_in_words(const std::vector<OrderStep>& steps);

/// "a", "a and b", "a, b and c"
std::string joined_with_and(std::vector<std::string> items);

}  // namespace gridsplit
