#include "defence/remedies/cuts.hpp"

#include <algorithm>
#include <array>

#include "coherency/splittable_groups.hpp"
#include "grid/naming.hpp"
#include "gridsplit/islanding.hpp"

namespace gridsplit {
namespace {

// A short search, as several are run and a look-ahead decides between them.
constexpr std::int64_t cut_iterations = 1000;

// A branch's weight is a share of the grid's load here.
Weights weights_of(CutStyle style, double load_mw) {
  constexpr std::array<Weights, 4> by_style = {{{1, 0.02, 0.0002}, {1, 0.3, 0.001}, {0.3, 1, 0.003}, {1, 0, 1e-6}}};
  Weights weights = by_style.at(static_cast<std::size_t>(style));
  weights.mw_per_branch *= load_mw;
  return weights;
}

// A bus goes with the first group that has a unit there.
Groups groups_of_buses(const Grid& grid, const std::vector<std::vector<int>>& units_by_group) {
  std::vector<char> is_taken(grid.buses.size());
  Groups groups;
  for (const std::vector<int>& units : units_by_group) {
    std::vector<BusNumber> group;
    for (const int unit : units) {
      const BusIndex bus = grid.units[unit].bus_index;
      if (std::exchange(is_taken[bus], 1) == 0) group.push_back(grid.buses[bus].number);
    }
    if (!group.empty()) groups.push_back(std::move(group));
  }
  return groups;
}

// With all the generation at a bus of the first group, the imbalance is twice the load that the others get.
void gather_generation(const std::vector<int>& first_group, Grid& grid) {
  double load_mw = 0;
  for (Bus& bus : grid.buses) load_mw += bus.load_mw = std::max(bus.load_mw, 0.0);
  for (Unit& unit : grid.units) unit.output_mw = 0;
  grid.units[first_group.front()].output_mw = load_mw;
}

}  // namespace

bool add_cut(const Situation& situation, const std::vector<std::vector<int>>& units_by_group, CutStyle style,
             Orders& orders) {
  const DefenceModel& model = situation.model();
  Grid grid = model.grid_in(situation.start.state());
  for (const int unit : targets_of(orders, EventKind::trip_unit)) grid.units[unit].in_service = false;
  if (style == CutStyle::least_region) gather_generation(units_by_group.front(), grid);
  Problem problem{.kept = model.options.problem.kept,
                  .keeps_transformers = model.options.problem.keeps_transformers,
                  .max_tripped = situation.branches_left(orders),
                  .objective = Objective::weighted,
                  .weights = weights_of(style, model.load_mw)};
  if (problem.max_tripped.value_or(1) < 1) return false;
  for (const int branch : situation.open_branches(orders)) grid.branches[branch].in_service = false;
  for (const int branch : targets_of(situation.earlier, EventKind::trip_branch))
    problem.kept.push_back(exact_name(branch_identity(grid, branch)));
  Grouping grouping{groups_of_buses(grid, units_by_group)};
  make_splittable(grid, problem, WalledIn::leaves_its_group, grouping);
  if (grouping.groups.size() < 2) return false;
  problem.groups = std::move(grouping.groups);
  const Plan plan = solve(grid, problem,
                          {.seed = model.options.search.seed,
                           .iterations = cut_iterations,
                           .interrupt = model.options.simulation.interrupt});
  const Remedy remedy = style == CutStyle::least_region ? Remedy::give_up : Remedy::split;
  for (const TrippedBranch& branch : plan.tripped)
    add_order(orders, {EventKind::trip_branch, branch.position - 1, 0, remedy});
  return plan.valid() && !plan.tripped.empty();
}

}  // namespace gridsplit
