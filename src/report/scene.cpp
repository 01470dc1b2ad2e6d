#include "report/scene.hpp"

#include "grid/naming.hpp"
#include "grid/topology.hpp"
#include "grid/validation.hpp"

namespace gridsplit::report {
namespace {

Scene blank_scene(const Grid& grid) {
  check_grid(grid);
  Scene scene{.island_of_bus = std::vector(grid.buses.size(), -1), .shed_mw = std::vector(grid.buses.size(), 0.0)};
  for (const Branch& branch : grid.branches)
    scene.branches.push_back(exists(grid, branch) ? BranchState::closed : BranchState::absent);
  return scene;
}

void add_island(const BusLookup& lookup, const std::vector<BusNumber>& buses, Scene& scene) {
  for (const BusNumber bus : buses) scene.island_of_bus[index_of(lookup, bus)] = scene.islands;
  ++scene.islands;
}

void set_state(const Grid& grid, const std::vector<BranchName>& names, BranchState state, Scene& scene) {
  for (const int branch : find_branches(grid, names, OutOfService::skip)) scene.branches[branch] = state;
}

// By name, as a plan's positions are those of the file that it was made from.
void set_state(const Grid& grid, const std::vector<TrippedBranch>& branches, BranchState state, Scene& scene) {
  std::vector<BranchName> names(branches.size());
  std::ranges::transform(branches, names.begin(), exact_name);
  set_state(grid, names, state, scene);
}

void add_shedding(const BusLookup& lookup, const std::vector<Event>& events, Scene& scene) {
  for (const Event& event : events) {
    if (event.kind == EventKind::shed_load) scene.shed_mw[index_of(lookup, event.bus)] += event.mw;
  }
}

// No result names a star point, so it goes with the windings that stay closed.
void adopt_star_points(const Grid& grid, Scene& scene) {
  for (const int index : branches_in_state(scene, BranchState::closed)) {
    const Branch& branch = grid.branches[index];
    if (grid.buses[branch.to_index].is_star_point)
      scene.island_of_bus[branch.to_index] = scene.island_of_bus[branch.from_index];
  }
}

}  // namespace

BusIndex index_of(const BusLookup& lookup, BusNumber bus) {
  const std::optional<BusIndex> found = lookup.find(bus);
  if (!found) throw InputError("cannot draw bus " + std::to_string(bus) + ": it is not in the grid");
  return *found;
}

Scene scene_of(const Grid& grid, const Plan& plan) {
  Scene scene = blank_scene(grid);
  if (!plan.fingerprint.empty() && plan.fingerprint != fingerprint(grid))
    throw InputError("the plan was made for another network than " + grid.name);
  set_state(grid, plan.tripped, BranchState::tripped, scene);
  set_state(grid, plan.outages, BranchState::outage, scene);
  if (!plan.valid()) {
    show_groups(grid, plan.problem.groups, scene);
    return scene;
  }
  const BusLookup lookup(grid.buses);
  scene.is_split = true;
  for (const Island& island : plan.islands) add_island(lookup, island.buses, scene);
  if (plan.secure) add_shedding(lookup, plan.secure->actions, scene);
  adopt_star_points(grid, scene);
  return scene;
}

Scene scene_of(const Grid& grid, const Simulation& run) {
  Scene scene = blank_scene(grid);
  const BusLookup lookup(grid.buses);
  scene.is_split = !run.islands.empty();
  for (const SimulatedIsland& island : run.islands) add_island(lookup, island.buses, scene);
  std::vector<BranchName> opened;
  for (const Event& event : run.events) {
    if (event.kind == EventKind::trip_branch && event.branch) opened.push_back(*event.branch);
  }
  set_state(grid, opened, BranchState::tripped, scene);
  add_shedding(lookup, run.events, scene);
  adopt_star_points(grid, scene);
  show_faults(grid, run.events, scene);
  return scene;
}

void show_groups(const Grid& grid, const Groups& groups, Scene& scene) {
  const BusLookup lookup(grid.buses);
  scene.islands = 0;
  scene.is_split = false;
  std::ranges::fill(scene.island_of_bus, -1);
  for (const std::vector<BusNumber>& group : groups) add_island(lookup, group, scene);
}

void show_faults(const Grid& grid, const std::vector<Event>& events, Scene& scene) {
  const BusLookup lookup(grid.buses);
  for (const Event& event : events) {
    if (event.kind != EventKind::fault) continue;
    const BusNumber nearest = !event.branch ? event.bus : event.location <= 0.5 ? event.branch->from : event.branch->to;
    scene.faulted_buses.push_back(index_of(lookup, nearest));
  }
}

std::vector<int> branches_in_state(const Scene& scene, BranchState state) {
  std::vector<int> found;
  for (int branch = 0; branch < std::ssize(scene.branches); ++branch) {
    if (scene.branches[branch] == state) found.push_back(branch);
  }
  return found;
}

}  // namespace gridsplit::report
