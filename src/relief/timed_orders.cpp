#include "relief/timed_orders.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "grid/naming.hpp"
#include "relief/limits.hpp"
#include "relief/orders.hpp"

namespace gridsplit {
namespace {

bool is_set_point(const Event& order) {
  using enum EventKind;
  return order.kind == set_generation || order.kind == set_voltage || order.kind == set_shunt || order.kind == set_tap;
}

// A slack unit may take power only because the power flow leaves it some.
Draw draw_of(const Grid& grid, const Unit& unit) {
  if (!is_pump(unit) || unit.min_mw == -unlimited) return Draw::none;
  if (unit.min_mw >= 0 && grid.buses[unit.bus_index].kind == BusKind::slack) return Draw::none;
  return unit.inverter == InverterKind::battery ? Draw::charging : Draw::pumping;
}

TargetedOrder unit_order(const Grid& grid, const EventTargets& targets, const Event& order) {
  TargetedOrder targeted{.order = order, .bus = targets.bus(order)};
  const std::vector<int> units = targets.units(order);
  if (order.kind == EventKind::set_voltage) {
    targeted.before = grid.units[units.back()].vm_setpoint_pu;
    targeted.after = order.vm_pu;
    targeted.ends_remote_control = std::ranges::any_of(
        units, [&](int index) { return grid.units[index].in_service && grid.units[index].regulated_bus_index >= 0; });
    return targeted;
  }
  for (const int index : units) {
    if (!grid.units[index].in_service) continue;
    targeted.before += grid.units[index].output_mw;
    targeted.draw = std::max(targeted.draw, draw_of(grid, grid.units[index]));
  }
  if (targeted.before >= 0) targeted.draw = Draw::none;
  targeted.after = order.kind == EventKind::set_generation ? order.mw : 0;
  return targeted;
}

// For any order but one to trip a branch. Throws InputError if the grid lacks what it names.
TargetedOrder with_target(const Grid& grid, const EventTargets& targets, const Event& order) {
  if (order.kind == EventKind::set_tap) {
    const int branch = targets.transformer(order);
    return {.order = order, .branch = branch, .before = grid.branches[branch].tap_ratio, .after = order.tap_ratio};
  }
  if (order.kind == EventKind::set_shunt) {
    const SwitchedShunt& shunt = grid.switched_shunts[targets.switched_shunt(order)];
    return {.order = order, .bus = shunt.bus_index, .before = shunt.mvar, .after = order.mvar};
  }
  if (order.kind != EventKind::shed_load) return unit_order(grid, targets, order);
  const BusIndex bus = targets.bus(order);
  const double load_mw = grid.buses[bus].load_mw;
  return {.order = order, .bus = bus, .before = load_mw, .after = std::max(load_mw - order.mw, std::min(load_mw, 0.0))};
}

struct OrderCount {
  int orders = 0;
  double mw = 0;
};

std::string count_in_words(EventKind kind, OrderCount count) {
  const auto [orders, mw] = count;
  const char* plural = orders == 1 ? "" : "s";
  switch (kind) {
    case EventKind::trip_branch:
      return fmt::format("trip {} branch{}", orders, orders == 1 ? "" : "es");
    case EventKind::trip_unit:
      return fmt::format("trip {} unit{} with {:.1f} MW", orders, plural, mw);
    case EventKind::shed_load:
      return fmt::format("shed {:.1f} MW of load", mw);
    case EventKind::set_shunt:
      return fmt::format("switch {} shunt{}", orders, plural);
    case EventKind::set_tap:
      return fmt::format("change {} tap{}", orders, plural);
    default:
      return fmt::format("change {} set point{}", orders, plural);
  }
}

}  // namespace

bool has_defence_orders(const Plan& plan) {
  if (!plan.secure) return false;
  // A plan that a user has written or edited may lack the mark.
  return plan.secure->is_simulated ||
         std::ranges::any_of(plan.secure->actions, [](const Event& order) { return order.after_s > 0; });
}

std::vector<Event> actions_by_time(const Security& security) {
  std::vector<Event> actions = security.actions;
  std::ranges::stable_sort(actions, {}, &Event::after_s);
  return actions;
}

std::vector<OrderStep> order_steps(const Grid& grid, const Plan& plan) {
  std::map<std::pair<double, bool>, std::vector<Event>> by_moment;
  for (const TrippedBranch& branch : plan.tripped)
    by_moment[{0, false}].push_back({.kind = EventKind::trip_branch, .branch = exact_name(branch)});
  for (const Event& order : plan.secure ? plan.secure->actions : std::vector<Event>())
    by_moment[{order.after_s, is_set_point(order)}].push_back(order);
  Grid present = grid;
  const EventTargets targets(grid);
  std::vector<OrderStep> steps;
  for (const auto& [moment, orders] : by_moment) {
    OrderStep& step = steps.emplace_back(OrderStep{moment.first, moment.second});
    for (const Event& order : orders) {
      if (order.kind == EventKind::trip_branch) {
        for (const int branch : branches_to_trip(present, order)) {
          step.orders.push_back({order, branch});
          present.branches[branch].in_service = false;
        }
        continue;
      }
      // A fault is no order, and carry_out() says so.
      if (order.kind > EventKind::trip_branch) step.orders.push_back(with_target(present, targets, order));
      carry_out(present, targets, order);
    }
    std::ranges::stable_sort(step.orders, {}, [](const TargetedOrder& one) {
      return std::pair(one.order.kind, -std::abs(one.after - one.before));
    });
  }
  std::erase_if(steps, [](const OrderStep& step) { return step.orders.empty(); });
  return steps;
}

std::string orders_in_words(const std::vector<TargetedOrder>& orders) {
  std::map<EventKind, OrderCount> counts;
  double less_pumping_mw = 0;
  for (const TargetedOrder& one : orders) {
    if (one.reduces_pumping()) {
      less_pumping_mw += one.after - one.before;
      continue;
    }
    OrderCount& count = counts[one.order.kind == EventKind::set_voltage ? EventKind::set_generation : one.order.kind];
    ++count.orders;
    count.mw += one.lost_mw();
  }
  std::vector<std::string> parts;
  parts.reserve(counts.size() + 1);
  for (const auto& [kind, count] : counts) parts.push_back(count_in_words(kind, count));
  if (less_pumping_mw > 0) parts.push_back(fmt::format("reduce pumping by {:.1f} MW", less_pumping_mw));
  return joined_with_and(std::move(parts));
}

std::string orders_in_words(const std::vector<OrderStep>& steps) {
  std::vector<TargetedOrder> orders;
  for (const OrderStep& step : steps) orders.insert(orders.end(), step.orders.begin(), step.orders.end());
  return orders_in_words(orders);
}

std::string joined_with_and(std::vector<std::string> items) {
  if (items.size() < 2) return items.empty() ? "" : items.front();
  const std::string last = std::move(items.back());
  items.pop_back();
  return fmt::format("{} and {}", fmt::join(items, ", "), last);
}

}  // namespace gridsplit
