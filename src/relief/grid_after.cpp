#include <algorithm>

#include "flow/plants.hpp"
#include "grid/bus_lookup.hpp"
#include "grid/topology.hpp"
#include "gridsplit/secure.hpp"
#include "islanding/verification.hpp"
#include "relief/island_relief.hpp"
#include "relief/limits.hpp"
#include "relief/orders.hpp"
#include "relief/split_grid.hpp"
#include "relief/timed_orders.hpp"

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
Flow flow_under_orders(Grid& grid, const Plan& plan, const Security& security) {
  Flow flow = power_flow(grid);
  if (flow.converged) return flow;
  const BusLookup lookup(grid.buses);
  std::vector<char> needs_start(flow.islands.size());
  for (std::size_t index = 0; index < std::min(plan.islands.size(), security.islands.size()); ++index) {
    const int island = flow.island_of_bus[lookup.find(plan.islands[index].buses.front()).value()];
    if (security.islands[index].holds && !flow.islands[island].converged && !flow.islands[island].dark)
      needs_start[island] = 1;
  }
  if (std::ranges::count(needs_start, 1) == 0) return flow;
  Grid searched = grid;
  const std::vector<double> priorities(grid.buses.size(), 1);
  for (const Network& network : split_into_networks(grid)) {
    if (!needs_start[flow.island_of_bus[network.buses.front()]]) continue;
    relieve_island(grid, network, priorities, unlimited, searched);
    for (const BusIndex bus : network.buses) {
      grid.buses[bus].vm_pu = searched.buses[bus].vm_pu;
      grid.buses[bus].va_deg = searched.buses[bus].va_deg;
    }
  }
  return power_flow(grid);
}

}  // namespace

Grid grid_after(const Grid& grid, const Plan& plan) {
  if (!plan.secure) throw InputError("the plan has not been secured");
  const Plan here = rescore_plan(grid, plan);
  const StartingPoint start =
      starting_point(grid, here.outages, plan.secure->reserve_percent, plan.secure->max_angle_deg);
  const bool is_defence = has_defence_orders(plan);
  Grid after = split_grid(start, here, is_defence ? actions_by_time(*plan.secure) : std::vector<Event>());
  if (!is_defence) carry_out(after, plan.secure->actions);
  const Flow flow = is_defence ? power_flow(after) : flow_under_orders(after, here, *plan.secure);
  if (is_defence) {
    after.warnings.emplace_back(
        flow.converged ? "under a defence's orders, each island's slack takes up what governors and relays do in the "
                         "simulation, so this is not the state in which that ends"
                       : "under the defence's orders, the power flow has no solution: " + flow.reason);
  }
  adopt_flow(after, flow);
  hold_terminal_voltages(after, terminal_voltages_pu(after, flow));
  make_portable(after);
  for (const Network& network : split_into_networks(after)) make_bus_kinds_explicit(after, network);
  return after;
}

}  // namespace gridsplit
