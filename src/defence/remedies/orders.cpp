#include "defence/remedies/orders.hpp"

#include <algorithm>

#include "grid/naming.hpp"

namespace gridsplit {

void add_order(Orders& orders, const Order& order) {
  const auto same = std::ranges::find_if(
      orders, [&](const Order& other) { return other.kind == order.kind && other.target == order.target; });
  if (same == orders.end()) {
    orders.push_back(order);
  } else {
    same->value = order.value + (order.kind == EventKind::shed_load ? same->value : 0);
    same->after_s = std::min(same->after_s, order.after_s);
  }
}

std::vector<int> targets_of(const Orders& orders, EventKind kind) {
  std::vector<int> targets;
  for (const Order& order : orders) {
    if (order.kind == kind) targets.push_back(order.target);
  }
  return targets;
}

double ordered_shed_mw(const Orders& orders) {
  double shed_mw = 0;
  for (const Order& order : orders) shed_mw += order.kind == EventKind::shed_load ? order.value : 0;
  return shed_mw;
}

int count_breakers(const Orders& orders) {
  return static_cast<int>(
      std::ranges::count_if(orders, [](const Order& order) { return order.remedy != Remedy::set_points; }));
}

std::vector<Remedy> remedies_of(const Orders& orders) {
  std::vector<Remedy> remedies;
  for (const Order& order : orders) add_remedies(remedies, {order.remedy});
  return remedies;
}

void add_remedies(std::vector<Remedy>& remedies, const std::vector<Remedy>& more) {
  for (const Remedy remedy : more) {
    if (!std::ranges::binary_search(remedies, remedy))
      remedies.insert(std::ranges::lower_bound(remedies, remedy), remedy);
  }
}

namespace {

Event event_of(const Grid& grid, const Order& order, double split_s) {
  Event action{.kind = order.kind, .time_s = split_s + as_saved(order.after_s)};
  if (order.kind == EventKind::trip_branch) {
    action.branch = exact_name(branch_identity(grid, order.target));
  } else if (order.kind == EventKind::shed_load) {
    action.bus = grid.buses[order.target].number;
  } else {
    action.bus = grid.buses[grid.units[order.target].bus_index].number;
    action.unit = grid.units[order.target].id;
  }
  (order.kind == EventKind::set_voltage ? action.vm_pu : action.mw) = order.value;
  return as_saved(std::move(action));
}

}  // namespace

std::vector<Event> events_of(const Grid& grid, const Orders& orders, double split_s) {
  std::vector<Event> events;
  for (const Order& order : orders) events.push_back(event_of(grid, order, split_s));
  std::ranges::stable_sort(events, {}, &Event::time_s);
  return events;
}

}  // namespace gridsplit
