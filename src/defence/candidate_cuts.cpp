#include "defence/candidate_cuts.hpp"

#include <algorithm>
#include <array>

namespace gridsplit {

CandidateCuts::CandidateCuts(const Grid& grid, const Problem& problem, const SolveOptions& options)
    : grid_(grid), options_(options), own_(solve(grid, problem, options)) {
  is_new(own_);
}

bool CandidateCuts::is_new(const Plan& plan) {
  std::vector<int> positions(plan.tripped.size());
  std::ranges::transform(plan.tripped, positions.begin(), &TrippedBranch::position);
  return seen_.insert(std::move(positions)).second;
}

std::optional<Plan> CandidateCuts::other(int try_number) {
  constexpr std::array disruption_weights = {1.5, 0.5, 5.0, 0.15};
  constexpr std::int64_t iterations_of_a_try = 6000;
  if (!own_.valid()) return std::nullopt;
  Problem problem = own_.problem;
  problem.objective = Objective::weighted;
  problem.weights = {1, disruption_weights.at(try_number % disruption_weights.size()), 0};
  // Later rounds also prefer short borders, which leave fewer long thin arms.
  const int round = try_number / static_cast<int>(disruption_weights.size());
  problem.weights.mw_per_branch = round * round * own_.search->tolerance_mw * 2;
  const SolveOptions options{.seed = options_.seed + try_number + 1,
                             .iterations = iterations_of_a_try,
                             .time_limit_s = options_.time_limit_s,
                             .interrupt = options_.interrupt};
  Plan plan = solve(grid_, problem, options);
  if (!plan.valid() || !is_new(plan)) return std::nullopt;
  plan.problem = own_.problem;
  plan.lower_bound_mw = std::min(own_.lower_bound_mw, plan.imbalance_mw);
  plan.status =
      plan.imbalance_mw <= plan.lower_bound_mw + own_.search->tolerance_mw ? Status::optimal : Status::feasible;
  plan.search = own_.search;
  plan.alternatives = own_.alternatives;
  return plan;
}

}  // namespace gridsplit
