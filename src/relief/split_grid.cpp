#include "relief/split_grid.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "flow/plants.hpp"
#include "grid/event_targets.hpp"
#include "grid/topology.hpp"
#include "relief/limits.hpp"

namespace gridsplit {
namespace {

constexpr double least_order_mw = 1e-6;
constexpr double least_slack_order_mw = 5e-3;  // A slack takes that up unasked.
constexpr double least_order_pu = 1e-10;

void take_out(Grid& grid, const std::vector<TrippedBranch>& branches) {
  for (const TrippedBranch& branch : branches) grid.branches[branch.position - 1].in_service = false;
}

auto live_islands(const Flow& flow) { return std::ranges::count(flow.islands, false, &FlowIsland::dark); }

}  // namespace

StartingPoint starting_point(const Grid& grid, const std::vector<TrippedBranch>& outages, double reserve_percent,
                             double max_angle_deg) {
  StartingPoint start{grid};
  fill_angle_limits(start.stated, max_angle_deg);
  take_out(start.stated, outages);
  start.applied = start.stated;
  Flow flow = power_flow(grid);
  if (!outages.empty()) {
    // Where the outages part the units, a slack in each piece would hide the very imbalance that must be mended.
    Flow weakened = power_flow(start.stated);
    if (weakened.converged && live_islands(weakened) == live_islands(flow)) {
      flow = std::move(weakened);
    } else {
      start.warnings.emplace_back(
          "the outages leave no steady state of their own, so the orders start from the intact grid's");
    }
  }
  if (!flow.converged) {
    start.warnings.emplace_back(
        "the power flow before the split has no solution, so the orders start from the file's dispatch and every limit "
        "counts as stated");
  }
  adopt_flow(start.applied, flow);
  apply_limits(start.applied, flow, reserve_percent);
  return start;
}

Grid split_grid(Grid grid, const Plan& plan) {
  take_out(grid, plan.tripped);
  const BusLookup lookup(grid.buses);
  const std::vector<BusIndex> part_of = connected_parts(grid);
  std::vector<char> has_group(grid.buses.size());
  for (const std::vector<BusNumber>& group : plan.problem.groups)
    has_group[part_of[lookup.find(group.front()).value()]] = 1;
  for (std::size_t index = 0; index < grid.buses.size(); ++index) {
    BusKind& kind = grid.buses[index].kind;
    if (kind == BusKind::slack) kind = BusKind::pv;
    if (!has_group[part_of[index]]) kind = BusKind::isolated;
  }
  // A slack takes up what is left over, so it goes where the units have the most room.
  std::map<BusIndex, std::pair<double, BusIndex>> roomiest;
  for (const Unit& unit : grid.units) {
    if (!exists(grid, unit) || grid.buses[unit.bus_index].kind == BusKind::pq) continue;
    const double room = std::min(unit.max_mw - unit.min_mw, 1e4) * std::min(unit.max_mvar - unit.min_mvar, 1e3) +
                        std::min(unit.max_mw, 1e4);
    auto& best = roomiest.try_emplace(part_of[unit.bus_index], room, unit.bus_index).first->second;
    best = std::max(best, {room, unit.bus_index});
  }
  for (const auto& [part, best] : roomiest) grid.buses[best.second].kind = BusKind::slack;
  return grid;
}

void settle_bus_kinds(Grid& grid) {
  std::vector<std::string> unheard;
  for (const Network& network : split_into_networks(grid)) {
    const std::vector<Plant> plants = find_plants(grid, network, unheard);
    for (const BusIndex bus : network.buses) grid.buses[bus].kind = plants.empty() ? BusKind::isolated : BusKind::pq;
    for (const Plant& plant : plants) {
      if (plant.regulates)
        grid.buses[network.buses[plant.node]].kind = &plant == &plants.front() ? BusKind::slack : BusKind::pv;
    }
  }
}

std::vector<Event> orders_between(const Grid& before, const Grid& after, const std::vector<char>& is_included) {
  std::vector<Event> orders;
  for (std::size_t bus = 0; bus < before.buses.size(); ++bus) {
    const double shed_mw = before.buses[bus].load_mw - after.buses[bus].load_mw;
    if (is_included[bus] && shed_mw > least_order_mw)
      orders.push_back({.kind = EventKind::shed_load, .bus = before.buses[bus].number, .mw = shed_mw});
  }
  std::vector<char> has_new_setpoint(before.buses.size());
  for (std::size_t index = 0; index < before.units.size(); ++index) {
    const Unit& was = before.units[index];
    const Unit& is = after.units[index];
    if (!exists(before, was) || !is_included[was.bus_index]) continue;
    const Bus& bus = after.buses[is.bus_index];
    if (!is.in_service) {
      orders.push_back({.kind = EventKind::trip_unit, .bus = bus.number, .unit = is.id});
      continue;
    }
    if (std::abs(is.output_mw - was.output_mw) > (bus.kind == BusKind::slack ? least_slack_order_mw : least_order_mw)) {
      orders.push_back({.kind = EventKind::set_generation, .bus = bus.number, .unit = is.id, .mw = is.output_mw});
    }
    if (bus.kind != BusKind::pq && std::abs(is.vm_setpoint_pu - was.vm_setpoint_pu) > least_order_pu &&
        !std::exchange(has_new_setpoint[is.bus_index], 1)) {
      orders.push_back({.kind = EventKind::set_voltage, .bus = bus.number, .vm_pu = is.vm_setpoint_pu});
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

Grid grid_at(Grid grid, const std::vector<Event>& events, double time_s) {
  for (const Event& event : events) {
    try {
      if (event.kind > EventKind::trip_branch && event.time_s <= time_s) carry_out(grid, {event});
    } catch (const InputError&) {
      continue;  // It names a unit that has tripped already.
    }
  }
  return grid;
}

}  // namespace gridsplit
