#include "relief/timed_orders.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "grid/naming.hpp"
#include "relief/orders.hpp"

namespace gridsplit {
namespace {

bool is_set_point(const Event& order) {
  return order.kind == EventKind::set_generation || order.kind == EventKind::set_voltage;
}

}  // namespace

bool has_defence_orders(const Plan& plan) {
  // A plan that a user has written or edited may lack the mark.
  const auto is_of_defence = [](const Event& order) {
    return order.after_s > 0 || order.kind == EventKind::trip_branch;
  };
  return plan.secure && (plan.secure->is_simulated || std::ranges::any_of(plan.secure->actions, is_of_defence));
}

std::vector<Event> actions_by_time(const Security& security) {
  std::vector<Event> actions = security.actions;
  std::ranges::stable_sort(actions, {}, &Event::after_s);
  return actions;
}

TargetedOrder with_target(const Grid& grid, const EventTargets& targets, const Event& order) {
  TargetedOrder targeted{.order = order, .bus = targets.bus(order)};
  if (order.kind == EventKind::shed_load) {
    targeted.before = grid.buses[targeted.bus].load_mw;
  } else if (order.kind == EventKind::set_voltage) {
    targeted.before = grid.units[targets.units(order).back()].vm_setpoint_pu;
  } else {
    for (const int index : targets.units(order))
      targeted.before += grid.units[index].in_service ? grid.units[index].output_mw : 0;
  }
  return targeted;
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
        for (const int branch : branches_to_trip(present, order)) step.orders.push_back({order, branch});
      } else if (order.kind > EventKind::trip_branch) {
        step.orders.push_back(with_target(present, targets, order));
      }
      carry_out(present, targets, order);
    }
    std::ranges::stable_sort(step.orders, {},
                             [](const TargetedOrder& one) { return std::pair(one.order.kind, -one.lost_mw()); });
  }
  std::erase_if(steps, [](const OrderStep& step) { return step.orders.empty(); });
  return steps;
}

std::string orders_in_words(const std::vector<TargetedOrder>& orders) {
  std::map<EventKind, std::pair<int, double>> count_and_mw;
  for (const TargetedOrder& one : orders) {
    auto& [count, mw] = count_and_mw[is_set_point(one.order) ? EventKind::set_generation : one.order.kind];
    ++count;
    mw += one.lost_mw();
  }
  std::vector<std::string> parts;
  for (const auto& [kind, sums] : count_and_mw) {
    const auto [count, mw] = sums;
    const char* plural = count == 1 ? "" : "s";
    if (kind == EventKind::trip_branch) parts.push_back(fmt::format("trip {} branch{}", count, count == 1 ? "" : "es"));
    if (kind == EventKind::trip_unit) parts.push_back(fmt::format("trip {} unit{} with {:.1f} MW", count, plural, mw));
    if (kind == EventKind::shed_load) parts.push_back(fmt::format("shed {:.1f} MW of load", mw));
    if (kind == EventKind::set_generation) parts.push_back(fmt::format("change {} set point{}", count, plural));
  }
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
