#include "relief/split_grid.hpp"

#include <algorithm>
#include <utility>

#include "grid/topology.hpp"
#include "relief/limits.hpp"
#include "relief/orders.hpp"
#include "relief/slack_buses.hpp"

namespace gridsplit {
namespace {

void open_branches(Grid& grid, const std::vector<TrippedBranch>& branches) {
  for (const TrippedBranch& branch : branches) grid.branches[branch.position - 1].in_service = false;
}

auto live_islands(const Flow& flow) { return std::ranges::count(flow.islands, false, &FlowIsland::dark); }

// Lets a link outlast the loss of one end's bus, by making that end an idle one at the other's bus.
void detach(Converter& end, const Converter& other_end) { end = {.bus_index = other_end.bus_index}; }

// The power flow lets a link carry its stated MW even if the file models no source at its far end.
void detach_dark_ends(Grid& grid, const Flow& intact) {
  const auto is_dark = [&](const Converter& end) { return intact.islands[intact.island_of_bus[end.bus_index]].dark; };
  for (DcLink& link : grid.dc_links) {
    if (!exists(grid, link)) continue;
    if (is_dark(link.from)) detach(link.from, link.to);
    if (is_dark(link.to)) detach(link.to, link.from);
  }
}

// What stops regulating with the split gives the Mvar that the file states, not those that it gave before.
void restore_stated_mvar(Grid& grid, const Grid& stated) {
  for (std::size_t index = 0; index < grid.units.size(); ++index)
    grid.units[index].output_mvar = stated.units[index].output_mvar;
  for (std::size_t index = 0; index < grid.dc_links.size(); ++index) {
    grid.dc_links[index].from.injection_mvar = stated.dc_links[index].from.injection_mvar;
    grid.dc_links[index].to.injection_mvar = stated.dc_links[index].to.injection_mvar;
  }
}

// A link to a part that the outages or the cut leave dark carries nothing. A left-out part that has a unit goes on
// feeding its links.
void adjust_dc_links(Grid& grid, const std::vector<BusIndex>& part_of, const std::vector<char>& has_group) {
  const std::vector<char> is_live = live_buses(grid, part_of);
  for (DcLink& link : grid.dc_links) {
    if (!exists(grid, link)) continue;
    const BusIndex from_part = part_of[link.from.bus_index];
    const BusIndex to_part = part_of[link.to.bus_index];
    if (!is_live[from_part] || !is_live[to_part]) {
      link.in_service = false;
    } else if (!has_group[from_part]) {
      detach(link.from, link.to);
    } else if (!has_group[to_part]) {
      detach(link.to, link.from);
    }
  }
}

}  // namespace

StartingPoint starting_point(const Grid& grid, const std::vector<TrippedBranch>& outages, double reserve_percent,
                             double max_angle_deg) {
  StartingPoint start{grid};
  fill_angle_limits(start.stated, max_angle_deg);
  open_branches(start.stated, outages);
  Flow flow = power_flow(grid);
  detach_dark_ends(start.stated, flow);
  start.applied = start.stated;
  if (!outages.empty()) {
    // If the outages split the grid, a slack bus in each part would hide the imbalance that the orders must remove.
    Flow with_outages = power_flow(start.stated);
    if (with_outages.converged && live_islands(with_outages) == live_islands(flow)) {
      flow = std::move(with_outages);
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
  start.is_solved = flow.converged;
  adopt_flow(start.applied, flow);
  start.terminal_vm_pu = terminal_voltages_pu(grid, flow);
  apply_limits(start.applied, flow, reserve_percent);
  return start;
}

Grid split_grid(const StartingPoint& start, const Plan& plan, const std::vector<Event>& orders) {
  Grid grid = start.applied;
  restore_stated_mvar(grid, start.stated);
  open_branches(grid, plan.tripped);
  const BusLookup lookup(grid.buses);
  std::vector<BusIndex> part_of = connected_parts(grid);
  std::vector<char> has_group(grid.buses.size());
  for (const std::vector<BusNumber>& group : plan.problem.groups)
    has_group[part_of[lookup.find(group.front()).value()]] = 1;
  if (!orders.empty()) {
    // A part goes by one of its buses, so the pieces of an island then count as having its group.
    for (std::size_t index = 0; index < grid.buses.size(); ++index) has_group[index] = has_group[part_of[index]];
    carry_out(grid, orders);
    part_of = connected_parts(grid);
  }
  adjust_dc_links(grid, part_of, has_group);
  for (std::size_t index = 0; index < grid.buses.size(); ++index) {
    if (!has_group[part_of[index]]) grid.buses[index].kind = BusKind::isolated;
  }
  choose_slack_buses(grid, start.stated, part_of);
  return grid;
}

std::vector<double> terminal_voltages_pu(const Grid& grid, const Flow& flow) {
  std::vector<double> voltages_pu;
  voltages_pu.reserve(grid.units.size());
  for (const Unit& unit : grid.units)
    voltages_pu.push_back(flow.vm_pu[unit.bus_index] > 0 ? flow.vm_pu[unit.bus_index] : unit.vm_setpoint_pu);
  return voltages_pu;
}

void hold_terminal_voltages(Grid& grid, const std::vector<double>& terminal_vm_pu) {
  for (std::size_t index = 0; index < grid.units.size(); ++index) {
    if (exists(grid, grid.units[index])) set_voltage(grid.units[index], terminal_vm_pu[index]);
  }
}

}  // namespace gridsplit
