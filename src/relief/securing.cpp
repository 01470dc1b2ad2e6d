#include "relief/securing.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "flow/plants.hpp"
#include "grid/event_targets.hpp"
#include "grid/stopwatch.hpp"
#include "islanding/verification.hpp"
#include "relief/island_relief.hpp"
#include "relief/limits.hpp"
#include "relief/options.hpp"
#include "relief/timed_orders.hpp"
#include "relief/verdict.hpp"

namespace gridsplit {
namespace {

// Voltages further apart than this belong to different solutions of the power flow.
constexpr double other_solution_pu = 0.01;

// A plant whose control is its Mvar costs nothing at those that it gave before the split.
void start_from_solved_mvar(const std::vector<Plant>& plants, const Grid& solved, Grid& grid) {
  for (const Plant& plant : plants) {
    if (!plant.regulates_voltage) continue;
    for (const int unit : plant.units) grid.units[unit].output_mvar = solved.units[unit].output_mvar;
  }
}

// Behind large shunt capacitors the search can end on the lower half of a PV curve, within all limits. The power flow
// then finds the upper solution, and the search goes on from there. Returns whether any island needed that.
bool go_on_from_operable_solution(const Flow& flow, const std::vector<double>& priorities, Grid& after) {
  std::vector<char> is_elsewhere(flow.islands.size());
  for (std::size_t bus = 0; bus < after.buses.size(); ++bus) {
    if (flow.vm_pu[bus] > after.buses[bus].vm_pu + other_solution_pu) is_elsewhere[flow.island_of_bus[bus]] = 1;
  }
  if (std::ranges::count(is_elsewhere, 1) == 0) return false;
  Grid solved = after;
  adopt_flow(solved, flow);
  for (const Network& network : split_into_networks(solved)) {
    if (is_elsewhere[flow.island_of_bus[network.buses.front()]])
      relieve_island(solved, network, priorities, unlimited, after);
  }
  return true;
}

double weighted_shed_mw(const Grid& before, const Grid& after, const std::vector<double>& priorities) {
  double sum_mw = 0;
  for (std::size_t bus = 0; bus < priorities.size(); ++bus) {
    if (priorities[bus] != unlimited)
      sum_mw += priorities[bus] * (before.buses[bus].load_mw - after.buses[bus].load_mw);
  }
  return sum_mw;
}

}  // namespace

std::vector<double> priorities_by_index(const Grid& grid, const SecureOptions& options) {
  check_options(options);
  std::vector<double> priorities(grid.buses.size(), 1);
  const EventTargets targets(grid);
  for (const auto& [bus, priority] : options.priorities) {
    priorities[targets.bus({.bus = bus})] = priority;
  }
  return priorities;
}

Securing::Securing(const Grid& grid, const std::vector<TrippedBranch>& outages, const SecureOptions& options)
    : options_(options),
      priorities_(priorities_by_index(grid, options)),
      start_(starting_point(grid, outages, options.reserve_percent, options.max_angle_deg)) {}

std::optional<double> Securing::secure(Plan& plan, double max_shed_mw) const {
  Grid split = split_grid(start_, plan);
  Grid before = split;
  hold_terminal_voltages(before, start_.terminal_vm_pu);
  Grid after = before;
  std::vector<Network> networks = split_into_networks(before);
  // Small islands come first, as they are the quickest way to find that a cut sheds too much.
  std::ranges::stable_sort(networks, {}, &Network::size);
  for (const Network& network : networks) {
    std::vector<std::string> ignored_warnings;
    const std::vector<Plant> plants = find_plants(before, network, ignored_warnings);
    if (plants.empty()) continue;
    start_from_solved_mvar(plants, start_.applied, before);
    if (!relieve_island(before, network, priorities_, max_shed_mw - weighted_shed_mw(before, after, priorities_),
                        after))
      return std::nullopt;
  }
  OrdersVerdict verdict = judge_orders(plan, start_.stated, std::move(split), after);
  if (!verdict.security.holds && go_on_from_operable_solution(verdict.flow, priorities_, after))
    verdict = judge_orders(plan, start_.stated, split_grid(start_, plan), after);
  plan.secure = std::move(verdict.security);
  record_options(options_, *plan.secure);
  plan.warnings.insert(plan.warnings.end(), start_.warnings.begin(), start_.warnings.end());
  warn_of_unserved_load(start_.stated, plan);
  return weighted_shed_mw(before, after, priorities_);
}

Plan secure(const Grid& grid, const Plan& plan, const SecureOptions& options) {
  const Stopwatch stopwatch;
  Plan secured = rescore_plan(grid, plan);
  if (!secured.valid()) return secured;
  if (has_defence_orders(plan) && !plan.secure->actions.empty()) {
    secured.warnings.push_back(fmt::format(
        "only the cut of this defence is kept, and not its orders to {}: the new ones are for the steady state, and "
        "may not keep the machines in step",
        orders_in_words(order_steps(grid, {.secure = plan.secure}))));
  }
  Securing(grid, secured.outages, options).secure(secured);
  secured.secure->seconds = stopwatch.seconds();
  return secured;
}

}  // namespace gridsplit
