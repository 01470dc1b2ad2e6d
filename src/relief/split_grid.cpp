#include "relief/split_grid.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "flow/plants.hpp"
#include "grid/topology.hpp"
#include "relief/limits.hpp"
#include "relief/orders.hpp"

namespace gridsplit {
namespace {

// In the choice of a slack bus, ranges count only up to these sizes, so that units without limits can be compared.
constexpr double max_counted_range_mw = 1e4;
constexpr double max_counted_range_mvar = 1e3;

void open_branches(Grid& grid, const std::vector<TrippedBranch>& branches) {
  for (const TrippedBranch& branch : branches) grid.branches[branch.position - 1].in_service = false;
}

auto live_islands(const Flow& flow) { return std::ranges::count(flow.islands, false, &FlowIsland::dark); }

}  // namespace

StartingPoint starting_point(const Grid& grid, const std::vector<TrippedBranch>& outages, double reserve_percent,
                             double max_angle_deg) {
  StartingPoint start{grid};
  fill_angle_limits(start.stated, max_angle_deg);
  open_branches(start.stated, outages);
  start.applied = start.stated;
  Flow flow = power_flow(grid);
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
  adopt_flow(start.applied, flow);
  apply_limits(start.applied, flow, reserve_percent);
  return start;
}

Grid split_grid(Grid grid, const Plan& plan) {
  open_branches(grid, plan.tripped);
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
  // The slack bus takes up any imbalance, so it is that of the unit with the widest MW and Mvar ranges.
  std::map<BusIndex, std::pair<double, BusIndex>> slack_of_part;
  for (const Unit& unit : grid.units) {
    if (!exists(grid, unit) || grid.buses[unit.bus_index].kind == BusKind::pq) continue;
    const double room = std::min(unit.max_mw - unit.min_mw, max_counted_range_mw) *
                            std::min(unit.max_mvar - unit.min_mvar, max_counted_range_mvar) +
                        std::min(unit.max_mw, max_counted_range_mw);
    auto& best = slack_of_part.try_emplace(part_of[unit.bus_index], room, unit.bus_index).first->second;
    best = std::max(best, {room, unit.bus_index});
  }
  for (const auto& [part, best] : slack_of_part) grid.buses[best.second].kind = BusKind::slack;
  return grid;
}

void make_bus_kinds_explicit(Grid& grid) {
  std::vector<std::string> ignored_warnings;
  for (const Network& network : split_into_networks(grid)) {
    const std::vector<Plant> plants = find_plants(grid, network, ignored_warnings);
    for (const BusIndex bus : network.buses) grid.buses[bus].kind = plants.empty() ? BusKind::isolated : BusKind::pq;
    for (const Plant& plant : plants) {
      if (plant.regulates_voltage)
        grid.buses[network.buses[plant.node]].kind = &plant == &plants.front() ? BusKind::slack : BusKind::pv;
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
