#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "platform/interrupt_scope.hpp"
#include "shedding/cut_search.hpp"
#include "shedding/shed_bound.hpp"

namespace gridsplit {
namespace {

// Of a time limit, the search for the problem's own objective gets this share, and so does the proof of the bound.
constexpr double time_share_of_side_search = 0.05;
// The bound's search is short, as it must leave the time to the search for a cut.
constexpr std::int64_t bound_iterations = 3000;
// A stored output of the slack that is further than this share of the load from the solved one is stale. A smaller
// error is that of a dispatch made without losses, which the weights spread anyway.
constexpr double stale_slack_share = 0.05;

// Gives a plan from another search the base plan's bound and record of the search.
Plan as_answer_to(const Plan& base_plan, Plan plan) {
  plan.lower_bound_mw = std::min(base_plan.lower_bound_mw, plan.imbalance_mw);
  plan.status =
      plan.imbalance_mw <= plan.lower_bound_mw + base_plan.search->tolerance_mw ? Status::optimal : Status::feasible;
  plan.search = base_plan.search;
  plan.alternatives = base_plan.alternatives;
  return plan;
}

void warn_of_stale_slack(const StartingPoint& start, Plan& plan) {
  if (plan.problem.losses != Losses::spread) return;
  double change_mw = 0;
  for (std::size_t unit = 0; unit < start.stated.units.size(); ++unit)
    change_mw += start.applied.units[unit].output_mw - start.stated.units[unit].output_mw;
  double load_mw = 0;
  for (const Island& island : plan.islands) load_mw += island.load_mw;
  if (std::abs(change_mw) <= stale_slack_share * load_mw) return;
  plan.warnings.push_back(fmt::format(
      "the slack's stored output is {:.1f} MW from the power flow's: the cut was sought with the solved one, "
      "but the imbalance counts the stored one; --losses flow counts the solved one",
      std::abs(change_mw)));
}

SolveOptions side_search(SolveOptions options) {
  if (options.time_limit_s) *options.time_limit_s *= time_share_of_side_search;
  return options;
}

// After an interrupt, the best cut so far still gets its orders checked, but no longer thinned.
std::optional<Plan> least_shedding_plan(const Grid& grid, const Plan& base_plan, const SolveOptions& options,
                                        const SecureOptions& secure_options, const Stopwatch& stopwatch) {
  std::optional<Securing> securing;
  std::optional<CutSearch> search;
  double bound_mw = 0;
  Plan plan;
  try {
    const platform::InterruptScope scope(options.interrupt);
    securing.emplace(grid, base_plan.outages, secure_options);
    if (!base_plan.valid()) return std::nullopt;
    bound_mw = least_possible_shed_mw(
        securing->start.applied, base_plan.problem,
        side_search(
            {.iterations = bound_iterations, .time_limit_s = options.time_limit_s, .interrupt = options.interrupt}));
    search.emplace(grid, base_plan, *securing, bound_mw, options, stopwatch).run();
    plan = search->best().value().secured_plan();
  } catch (const platform::Interrupted&) {
    if (!search || !search->best()) return std::nullopt;
    search->best().value().stop_thinning();
    plan = search->best().value().secured_plan();
  }
  plan.secure.value().shed_lower_bound_mw = bound_mw;
  warn_of_stale_slack(securing.value().start, plan);
  return plan.search ? plan : as_answer_to(base_plan, std::move(plan));
}

}  // namespace

Plan solve_secure(const Grid& grid, const Problem& problem, const SolveOptions& search, const SecureOptions& options) {
  const Stopwatch stopwatch;
  const Plan base_plan = solve(grid, problem, side_search(search));
  Plan plan = least_shedding_plan(grid, base_plan, search, options, stopwatch).value_or(base_plan);
  if (plan.search && search.interrupt != nullptr && search.interrupt->load()) plan.search->interrupted = true;
  if (plan.secure) {
    plan.secure->seconds = stopwatch.seconds() - plan.search->seconds;
  } else if (plan.valid()) {
    plan.warnings.emplace_back("interrupted before the plan was secured: it has no orders, and may break limits");
  }
  return plan;
}

}  // namespace gridsplit
