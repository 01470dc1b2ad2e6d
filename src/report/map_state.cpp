#include "report/map_state.hpp"

#include <set>

#include "grid/naming.hpp"
#include "grid/topology.hpp"
#include "grid/validation.hpp"

namespace gridsplit::report {
namespace {

MapState unsplit_map_state(const Grid& grid) {
  check_grid(grid);
  MapState map_state{.island_of_bus = std::vector(grid.buses.size(), -1),
                     .shed_mw = std::vector(grid.buses.size(), 0.0)};
  for (const Branch& branch : grid.branches)
    map_state.branches.push_back(exists(grid, branch) ? BranchState::closed : BranchState::absent);
  return map_state;
}

void add_island(const BusLookup& lookup, const std::vector<BusNumber>& buses, MapState& map_state) {
  for (const BusNumber bus : buses) map_state.island_of_bus[drawn_bus_index(lookup, bus)] = map_state.islands;
  ++map_state.islands;
}

void set_state(const Grid& grid, const std::vector<BranchName>& names, BranchState state, MapState& map_state) {
  for (const int branch : find_branches(grid, names, OutOfService::skip)) map_state.branches[branch] = state;
}

// Finds the branches by name, because a plan's positions refer to the file that it was made from.
void set_state(const Grid& grid, const std::vector<TrippedBranch>& branches, BranchState state, MapState& map_state) {
  std::vector<BranchName> names(branches.size());
  std::ranges::transform(branches, names.begin(), exact_name);
  set_state(grid, names, state, map_state);
}

// Marks the branches and units that trip, and the load that is shed.
void add_breakers(const Grid& grid, const BusLookup& lookup, const std::vector<Event>& events, MapState& map_state) {
  std::vector<BranchName> opened;
  std::set<BusIndex> with_tripped_units;
  for (const Event& event : events) {
    if (event.kind == EventKind::trip_branch && event.branch) opened.push_back(*event.branch);
    if (event.kind == EventKind::trip_unit) with_tripped_units.insert(drawn_bus_index(lookup, event.bus));
    if (event.kind == EventKind::shed_load) map_state.shed_mw[drawn_bus_index(lookup, event.bus)] += event.mw;
  }
  set_state(grid, opened, BranchState::tripped, map_state);
  map_state.buses_with_tripped_units.assign(with_tripped_units.begin(), with_tripped_units.end());
}

// Results do not list star points, so each takes the island of its closed windings.
void assign_star_points_to_islands(const Grid& grid, MapState& map_state) {
  for (const int index : branches_in_state(map_state, BranchState::closed)) {
    const Branch& branch = grid.branches[index];
    if (grid.buses[branch.to_index].is_star_point)
      map_state.island_of_bus[branch.to_index] = map_state.island_of_bus[branch.from_index];
  }
}

}  // namespace

BusIndex drawn_bus_index(const BusLookup& lookup, BusNumber bus) {
  const std::optional<BusIndex> found = lookup.find(bus);
  if (!found) throw InputError("cannot draw bus " + std::to_string(bus) + ": it is not in the grid");
  return *found;
}

MapState map_state_of(const Grid& grid, const Plan& plan) {
  MapState map_state = unsplit_map_state(grid);
  if (!plan.fingerprint.empty() && plan.fingerprint != fingerprint(grid))
    throw InputError("the plan was made for another network than " + grid.name);
  set_state(grid, plan.tripped, BranchState::tripped, map_state);
  set_state(grid, plan.outages, BranchState::outage, map_state);
  if (!plan.valid()) {
    show_groups(grid, plan.problem.groups, map_state);
    return map_state;
  }
  const BusLookup lookup(grid.buses);
  map_state.is_split = true;
  for (const Island& island : plan.islands) add_island(lookup, island.buses, map_state);
  if (plan.secure) {
    add_breakers(grid, lookup, plan.secure->actions, map_state);
    for (const IslandSecurity& island : plan.secure->islands) {
      for (const BusNumber bus : island.dark_buses) map_state.dark_buses.push_back(drawn_bus_index(lookup, bus));
    }
  }
  assign_star_points_to_islands(grid, map_state);
  return map_state;
}

MapState map_state_of(const Grid& grid, const Simulation& run) {
  MapState map_state = unsplit_map_state(grid);
  const BusLookup lookup(grid.buses);
  map_state.is_split = !run.islands.empty();
  for (const SimulatedIsland& island : run.islands) add_island(lookup, island.buses, map_state);
  add_breakers(grid, lookup, run.events, map_state);
  assign_star_points_to_islands(grid, map_state);
  show_faults(grid, run.events, map_state);
  return map_state;
}

MapState map_state_of(const Grid& grid, const Plan& plan, const Simulation& run) {
  MapState map_state = map_state_of(grid, plan);
  show_faults(grid, run.events, map_state);
  if (run.islands.empty()) return map_state;
  const MapState at_end = map_state_of(grid, run);
  map_state.islands = at_end.islands;
  map_state.island_of_bus = at_end.island_of_bus;
  // A later event may open a branch that is neither an outage of the plan nor one of its orders.
  for (const int branch : branches_in_state(at_end, BranchState::tripped)) {
    if (map_state.branches[branch] == BranchState::closed) map_state.branches[branch] = BranchState::outage;
  }
  return map_state;
}

void show_groups(const Grid& grid, const Groups& groups, MapState& map_state) {
  const BusLookup lookup(grid.buses);
  map_state.islands = 0;
  map_state.is_split = false;
  std::ranges::fill(map_state.island_of_bus, -1);
  for (const std::vector<BusNumber>& group : groups) add_island(lookup, group, map_state);
}

void show_faults(const Grid& grid, const std::vector<Event>& events, MapState& map_state) {
  const BusLookup lookup(grid.buses);
  for (const Event& event : events) {
    if (event.kind != EventKind::fault) continue;
    const BusNumber nearest = !event.branch ? event.bus : event.location <= 0.5 ? event.branch->from : event.branch->to;
    map_state.faulted_buses.push_back(drawn_bus_index(lookup, nearest));
  }
}

std::vector<int> branches_in_state(const MapState& map_state, BranchState state) {
  std::vector<int> found;
  for (int branch = 0; branch < std::ssize(map_state.branches); ++branch) {
    if (map_state.branches[branch] == state) found.push_back(branch);
  }
  return found;
}

}  // namespace gridsplit::report
