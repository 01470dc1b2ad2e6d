#include "relief/orders.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "grid/event_targets.hpp"
#include "grid/topology.hpp"

namespace gridsplit {
namespace {

// Smaller changes are rounding error, and get no order.
constexpr double min_order_mw = 1e-6;
constexpr double min_order_pu = 1e-10;
// A unit at the slack bus takes up a change this small by itself.
constexpr double min_slack_order_mw = 5e-3;

}  // namespace

std::vector<Event> orders_between(const Grid& before, const Grid& after, const std::vector<char>& is_included) {
  std::vector<Event> orders;
  for (std::size_t bus = 0; bus < before.buses.size(); ++bus) {
    const double shed_mw = before.buses[bus].load_mw - after.buses[bus].load_mw;
    if (is_included[bus] && shed_mw > min_order_mw)
      orders.push_back({.kind = EventKind::shed_load, .bus = before.buses[bus].number, .mw = shed_mw});
  }
  std::vector<char> has_new_setpoint(before.buses.size());
  for (std::size_t index = 0; index < before.units.size(); ++index) {
    const Unit& old_unit = before.units[index];
    const Unit& new_unit = after.units[index];
    if (!exists(before, old_unit) || !is_included[old_unit.bus_index]) continue;
    const Bus& bus = after.buses[new_unit.bus_index];
    if (!new_unit.in_service) {
      orders.push_back({.kind = EventKind::trip_unit, .bus = bus.number, .unit = new_unit.id});
      continue;
    }
    if (std::abs(new_unit.output_mw - old_unit.output_mw) >
        (bus.kind == BusKind::slack ? min_slack_order_mw : min_order_mw)) {
      orders.push_back(
          {.kind = EventKind::set_generation, .bus = bus.number, .unit = new_unit.id, .mw = new_unit.output_mw});
    }
    if (bus.kind != BusKind::pq && std::abs(new_unit.vm_setpoint_pu - old_unit.vm_setpoint_pu) > min_order_pu &&
        !std::exchange(has_new_setpoint[new_unit.bus_index], 1)) {
      orders.push_back({.kind = EventKind::set_voltage, .bus = bus.number, .vm_pu = new_unit.vm_setpoint_pu});
    }
  }
  std::ranges::stable_sort(orders, {}, &Event::kind);
  return orders;
}

void carry_out(Grid& grid, const std::vector<Event>& orders) {
  const EventTargets targets(grid);
  for (const Event& order : orders) {
    if (order.kind < EventKind::trip_unit) throw InputError("a plan's actions concern only loads and units");
    if (order.kind == EventKind::shed_load) {
      Bus& bus = grid.buses[targets.bus(order)];
      const double share_left = bus.load_mw > 0 ? std::max(0.0, 1 - order.mw / bus.load_mw) : 1;
      bus.load_mw *= share_left;
      bus.load_mvar *= share_left;
      continue;
    }
    const std::vector<int> units = targets.units(order);
    for (const int index : units) {
      Unit& unit = grid.units[index];
      if (order.kind == EventKind::trip_unit) unit.in_service = false;
      if (order.kind == EventKind::set_generation) unit.output_mw = order.mw / static_cast<double>(units.size());
      if (order.kind == EventKind::set_voltage) unit.vm_setpoint_pu = order.vm_pu;
    }
  }
}

}  // namespace gridsplit
