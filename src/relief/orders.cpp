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

// How the regulating units of one bus hold a voltage.
struct Regulation {
  double setpoint_pu = 0;
  bool is_remote = false;
};

// The units that count are those that regulate in `after`.
std::vector<Regulation> regulation_by_bus(const Grid& grid, const Grid& after) {
  std::vector<Regulation> by_bus(grid.buses.size());
  for (std::size_t index = 0; index < grid.units.size(); ++index) {
    const Unit& unit = grid.units[index];
    const Bus& bus = after.buses[unit.bus_index];
    if (!exists(after, after.units[index]) || !unit.forms_voltage || bus.kind == BusKind::pq || bus.is_star_point)
      continue;
    if (unit.vm_setpoint_pu > 0) by_bus[unit.bus_index].setpoint_pu = unit.vm_setpoint_pu;
    if (unit.regulated_bus_index >= 0 && unit.regulated_bus_index != unit.bus_index)
      by_bus[unit.bus_index].is_remote = true;
  }
  return by_bus;
}

void add_voltage_orders(const Grid& before, const Grid& after, std::vector<Event>& orders) {
  const std::vector<Regulation> without = regulation_by_bus(before, after);
  const std::vector<Regulation> with = regulation_by_bus(after, after);
  for (std::size_t bus = 0; bus < with.size(); ++bus) {
    if (with[bus].is_remote != without[bus].is_remote ||
        std::abs(with[bus].setpoint_pu - without[bus].setpoint_pu) > min_order_pu)
      orders.push_back(
          {.kind = EventKind::set_voltage, .bus = after.buses[bus].number, .vm_pu = with[bus].setpoint_pu});
  }
}

void add_device_orders(const Grid& before, const Grid& after, std::vector<Event>& orders) {
  for (std::size_t index = 0; index < after.switched_shunts.size(); ++index) {
    const SwitchedShunt& shunt = after.switched_shunts[index];
    if (shunt.mvar == before.switched_shunts[index].mvar) continue;
    orders.push_back({.kind = EventKind::set_shunt,
                      .bus = after.buses[shunt.bus_index].number,
                      .unit = shunt.id,
                      .mvar = shunt.mvar});
  }
  for (const TapChanger& changer : after.tap_changers) {
    const double ratio = after.branches[changer.branch_index].tap_ratio;
    if (ratio == before.branches[changer.branch_index].tap_ratio) continue;
    orders.push_back({.kind = EventKind::set_tap,
                      .branch = exact_name(branch_identity(after, changer.branch_index)),
                      .tap_ratio = ratio});
  }
}

}  // namespace

void shed_load(Bus& bus, double mw) {
  const double share_left = bus.load_mw > 0 ? std::max(0.0, 1 - mw / bus.load_mw) : 1;
  bus.load_mw *= share_left;
  bus.load_mvar *= share_left;
}

void set_voltage(Unit& unit, double vm_pu) {
  unit.vm_setpoint_pu = vm_pu;
  unit.regulated_bus_index = -1;
}

void switch_shunt(Grid& grid, int shunt_index, double mvar) {
  SwitchedShunt& shunt = grid.switched_shunts[shunt_index];
  grid.buses[shunt.bus_index].shunt_mvar += mvar - std::exchange(shunt.mvar, mvar);
}

std::vector<Event> orders_between(const Grid& before, const Grid& after) {
  std::vector<Event> orders;
  for (std::size_t bus = 0; bus < before.buses.size(); ++bus) {
    const double shed_mw = before.buses[bus].load_mw - after.buses[bus].load_mw;
    if (shed_mw > min_order_mw)
      orders.push_back({.kind = EventKind::shed_load, .bus = before.buses[bus].number, .mw = shed_mw});
  }
  add_unit_orders(before, after, orders);
  add_voltage_orders(before, after, orders);
  add_device_orders(before, after, orders);
  std::ranges::stable_sort(orders, {}, &Event::kind);
  return orders;
}

std::vector<int> branches_to_trip(const Grid& grid, const Event& order) {
  if (!order.branch) throw InputError("an order to trip a branch names none");
  return find_branches(grid, {*order.branch}, OutOfService::skip);
}

void carry_out(Grid& grid, const EventTargets& targets, const Event& order) {
  switch (order.kind) {
    case EventKind::fault:
    case EventKind::clear:
      throw InputError("a plan's actions concern only branches, loads and units");
    case EventKind::trip_branch:
      for (const int index : branches_to_trip(grid, order)) grid.branches[index].in_service = false;
      break;
    case EventKind::trip_unit:
      for (const int index : targets.units(order)) grid.units[index].in_service = false;
      break;
    case EventKind::shed_load:
      shed_load(grid.buses[targets.bus(order)], order.mw);
      break;
    case EventKind::set_generation: {
      const std::vector<int> units = targets.units(order);
      for (const int index : units) grid.units[index].output_mw = order.mw / static_cast<double>(units.size());
      break;
    }
    case EventKind::set_voltage:
      for (const int index : targets.units(order)) set_voltage(grid.units[index], order.vm_pu);
      break;
    case EventKind::set_shunt:
      switch_shunt(grid, targets.switched_shunt(order), order.mvar);
      break;
    case EventKind::set_tap:
      grid.branches[targets.transformer(order)].tap_ratio = order.tap_ratio;
      break;
  }
}

void carry_out(Grid& grid, const std::vector<Event>& orders) {
  const EventTargets targets(grid);
  for (const Event& order : orders) carry_out(grid, targets, order);
}

}  // namespace gridsplit
