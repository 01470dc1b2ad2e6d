#include <algorithm>
#include <cmath>
#include <set>

#include "flow/plants.hpp"
#include "grid/bus_lookup.hpp"
#include "grid/topology.hpp"
#include "grid/voltage_devices.hpp"
#include "gridsplit/secure.hpp"
#include "islanding/verification.hpp"
#include "relief/island/island_relief.hpp"
#include "relief/limits.hpp"
#include "relief/orders.hpp"
#include "relief/split_grid.hpp"
#include "relief/timed_orders.hpp"
#include "relief/verdict.hpp"

namespace gridsplit {
namespace {

// Adds a load of constant power. The parts of the bus's load that vary with its voltage stay as large as they are.
void add_constant_load(Bus& bus, double load_mw, double load_mvar) {
  const auto add = [](double added, double& whole, double& current_share, double& impedance_share) {
    const double scale = whole + added == 0 ? 0 : whole / (whole + added);
    current_share *= scale;
    impedance_share *= scale;
    whole += added;
  };
  add(load_mw, bus.load_mw, bus.current_share_of_mw, bus.impedance_share_of_mw);
  add(load_mvar, bus.load_mvar, bus.current_share_of_mvar, bus.impedance_share_of_mvar);
}

// Not every tool reads DC links or infinite reactive limits, so they become loads and very wide limits. Nor does every
// tool know units that form no voltage, so their Mvar limits close on their output.
void make_portable(Grid& grid) {
  for (const DcLink& link : grid.dc_links) {
    if (!exists(grid, link)) continue;
    for (const Converter& end : {link.from, link.to})
      add_constant_load(grid.buses[end.bus_index], -end.injection_mw, -end.injection_mvar);
  }
  grid.dc_links.clear();
  for (Unit& unit : grid.units) {
    unit.min_mvar = unit.forms_voltage ? finite_mvar(unit.min_mvar) : unit.output_mvar;
    unit.max_mvar = unit.forms_voltage ? finite_mvar(unit.max_mvar) : unit.output_mvar;
  }
}

// A plan keeps no voltages, and those before the split can be too far from a holding island's solution. The search for
// orders, which moves the controls and the voltages together, then gives the power flow a nearer start.
void start_near_solution(Grid& grid, const Network& network) {
  const SheddingRules rules{std::vector<double>(grid.buses.size(), 1), std::vector<char>(grid.units.size())};
  const OperatingPoint point = relieve_island(grid, network, rules).value().point;
  for (std::size_t node = 0; node < point.vm_pu.size(); ++node) {
    grid.buses[network.buses[node]].vm_pu = point.vm_pu[node];
    grid.buses[network.buses[node]].va_deg = point.va_rad[node] / degree_rad;
  }
}

// An island that does not hold has no orders, and may have a solution only beyond its Mvar limits.
Flow flow_after_securing(Grid& grid, const Plan& plan, const Security& security) {
  Flow flow = flow_under_orders(grid);
  if (flow.converged) return flow;
  const BusLookup lookup(grid.buses);
  std::vector<char> holds(grid.buses.size());
  for (std::size_t index = 0; index < std::min(plan.islands.size(), security.islands.size()); ++index) {
    for (const BusNumber bus : plan.islands[index].buses)
      holds[lookup.find(bus).value()] = security.islands[index].holds ? 1 : 0;
  }
  for (const Network& network : split_into_networks(grid)) {
    const FlowIsland& island = flow.islands[flow.island_of_bus[network.buses.front()]];
    if (!island.converged && !island.dark &&
        std::ranges::any_of(network.buses, [&](BusIndex bus) { return holds[bus]; }))
      start_near_solution(grid, network);
  }
  flow = flow_under_orders(grid);
  return flow.converged || security.holds ? flow : power_flow(grid);
}

// Those that give up a part come first, as they decide which islands there are.
std::pair<std::vector<Event>, std::vector<Event>> orders_in_two_stages(const Security& security) {
  std::set<BusNumber> dark_buses;
  for (const IslandSecurity& island : security.islands)
    dark_buses.insert(island.dark_buses.begin(), island.dark_buses.end());
  std::pair<std::vector<Event>, std::vector<Event>> stages;
  for (const Event& order : security.actions)
    (order.kind == EventKind::trip_branch || dark_buses.contains(order.bus) ? stages.first : stages.second)
        .push_back(order);
  return stages;
}

// Tools that enforce no Mvar limits then find the same solution.
void make_load_buses_of_plants_at_limits(Grid& grid, const Network& network) {
  constexpr double off_setpoint_pu = 1e-7;
  for (const Plant& plant : make_bus_kinds_explicit(grid, network)) {
    Bus& bus = grid.buses[network.buses[plant.node]];
    const bool is_at_limit =
        std::min(plant.max_mvar - plant.output_mvar, plant.output_mvar - plant.min_mvar) < margin_mva / 10;
    if (bus.kind == BusKind::pv && is_at_limit && std::abs(bus.vm_pu - plant.setpoint_pu) > off_setpoint_pu)
      bus.kind = BusKind::pq;
  }
}

}  // namespace

Grid grid_after(const Grid& grid, const Plan& plan) {
  if (!plan.secure) throw InputError("the plan has not been secured");
  const Plan here = rescore_plan(grid, plan);
  check_voltage_devices(grid);
  const StartingPoint start =
      starting_point(grid, here.outages, plan.secure->reserve_percent, plan.secure->max_angle_deg);
  const bool is_defence = has_defence_orders(plan);
  const auto [first_orders, further_orders] =
      is_defence ? std::pair(actions_by_time(*plan.secure), std::vector<Event>()) : orders_in_two_stages(*plan.secure);
  Grid after = split_grid(start, here, first_orders);
  carry_out(after, further_orders);
  const Flow flow = is_defence ? power_flow(after) : flow_after_securing(after, here, *plan.secure);
  if (is_defence) {
    after.warnings.emplace_back(
        flow.converged ? "under a defence's orders, each island's slack takes up what governors and relays do in the "
                         "simulation, so this is not the state in which that ends"
                       : "under the defence's orders, the power flow has no solution: " + flow.reason);
  }
  adopt_flow(after, flow);
  for (const Network& network : split_into_networks(after)) make_load_buses_of_plants_at_limits(after, network);
  hold_terminal_voltages(after, terminal_voltages_pu(after, flow));
  make_portable(after);
  return after;
}

}  // namespace gridsplit
