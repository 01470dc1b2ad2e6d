#include "relief/orders.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "grid/naming.hpp"
#include "grid/topology.hpp"
#include "relief/limits.hpp"

namespace gridsplit {
namespace {

// Smaller changes are rounding error, and get no order.
constexpr double min_order_mw = 1e-6;
constexpr double min_order_pu = 1e-10;
// The first unit at the slack bus takes up a change this small by itself, if it is also a small share of its output.
constexpr double min_slack_order_mw = 5e-3;
constexpr double min_slack_order_share = 1e-3;

void add_unit_orders(const Grid& before, const Grid& after, std::vector<Event>& orders) {
  std::vector<char> has_earlier_unit(before.buses.size());
  for (std::size_t index = 0; index < before.units.size(); ++index) {
    const Unit& old_unit = before.units[index];
    const Unit& new_unit = after.units[index];
    if (!exists(before, old_unit)) continue;
    const Bus& bus = after.buses[new_unit.bus_index];
    if (!new_unit.in_service) {
      orders.push_back({.kind = EventKind::trip_unit, .bus = bus.number, .unit = new_unit.id});
      continue;
    }
    const bool is_slack = !std::exchange(has_earlier_unit[new_unit.bus_index], 1) && bus.kind == BusKind::slack &&
                          can_carry_island(new_unit);
    const double ignored_mw =
        is_slack ? std::clamp(min_slack_order_share * std::abs(old_unit.output_mw), min_order_mw, min_slack_order_mw)
                 : min_order_mw;
    if (std::abs(new_unit.output_mw - old_unit.output_mw) > ignored_mw) {
      orders.push_back(
          {.kind = EventKind::set_generation, .bus = bus.number, .unit = new_unit.id, .mw = new_unit.output_mw});
    }
  }
}

// A plant on remote control gets an order even if its voltage stays, as it would otherwise follow the other bus.
void add_voltage_orders(const Grid& before, const Grid& after, std::vector<Event>& orders) {
  std::vector<double> setpoint_without_order_pu(before.buses.size());
  std::vector<char> is_on_remote_control(before.buses.size());
  const auto regulates = [&](const Unit& unit) {
    const Bus& bus = after.buses[unit.bus_index];
    return exists(after, unit) && unit.forms_voltage && bus.kind != BusKind::pq && !bus.is_star_point;
  };
  for (std::size_t index = 0; index < before.units.size(); ++index) {
    const Unit& unit = before.units[index];
    if (!regulates(after.units[index])) continue;
    if (unit.vm_setpoint_pu > 0) setpoint_without_order_pu[unit.bus_index] = unit.vm_setpoint_pu;
    if (unit.regulated_bus_index >= 0) is_on_remote_control[unit.bus_index] = 1;
  }
  std::vector<char> has_order(before.buses.size());
  for (const Unit& unit : after.units) {
    const BusIndex bus = unit.bus_index;
    const bool is_new =
        is_on_remote_control[bus] || std::abs(unit.vm_setpoint_pu - setpoint_without_order_pu[bus]) > min_order_pu;
    if (regulates(unit) && is_new && !std::exchange(has_order[bus], 1))
      orders.push_back({.kind = EventKind::set_voltage, .bus = after.buses[bus].number, .vm_pu = unit.vm_setpoint_pu});
  }
}

}  // namespace

std::vector<Event> orders_between(const Grid& before, const Grid& after) {
  std::vector<Event> orders;
  for (std::size_t bus = 0; bus < before.buses.size(); ++bus) {
    const double shed_mw = before.buses[bus].load_mw - after.buses[bus].load_mw;
    if (shed_mw > min_order_mw)
      orders.push_back({.kind = EventKind::shed_load, .bus = before.buses[bus].number, .mw = shed_mw});
  }
  add_unit_orders(before, after, orders);
  add_voltage_orders(before, after, orders);
  std::ranges::stable_sort(orders, {}, &Event::kind);
  return orders;
}

std::vector<int> branches_to_trip(const Grid& grid, const Event& order) {
  if (!order.branch) throw InputError("an order to trip a branch names none");
  return find_branches(grid, {*order.branch}, OutOfService::skip);
}

void carry_out(Grid& grid, const EventTargets& targets, const Event& order) {
  if (order.kind < EventKind::trip_branch) throw InputError("a plan's actions concern only branches, loads and units");
  if (order.kind == EventKind::trip_branch) {
    for (const int index : branches_to_trip(grid, order)) grid.branches[index].in_service = false;
    return;
  }
  if (order.kind == EventKind::shed_load) {
    Bus& bus = grid.buses[targets.bus(order)];
    const double share_left = bus.load_mw > 0 ? std::max(0.0, 1 - order.mw / bus.load_mw) : 1;
    bus.load_mw *= share_left;
    bus.load_mvar *= share_left;
    return;
  }
  const std::vector<int> units = targets.units(order);
  for (const int index : units) {
    Unit& unit = grid.units[index];
    if (order.kind == EventKind::trip_unit) unit.in_service = false;
    if (order.kind == EventKind::set_generation) unit.output_mw = order.mw / static_cast<double>(units.size());
    if (order.kind == EventKind::set_voltage) {
      unit.vm_setpoint_pu = order.vm_pu;
      unit.regulated_bus_index = -1;
    }
  }
}

void carry_out(Grid& grid, const std::vector<Event>& orders) {
  const EventTargets targets(grid);
  for (const Event& order : orders) carry_out(grid, targets, order);
}

}  // namespace gridsplit
