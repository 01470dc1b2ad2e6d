#include "islanding/search/single_search.hpp"

#include <algorithm>

#include "islanding/proof/exact_search.hpp"

namespace gridsplit {
namespace {

// The shares of what is left of a user's limit. Balance comes first, and its search ends once it meets the bound.
constexpr double balancing_budget_share = 0.85;
constexpr double exact_budget_share = 0.6;
constexpr double branch_and_bound_budget_share = 0.25;
// Finding the alternatives takes as much work again as finding the best split.
constexpr double best_split_share_with_front = 0.5;
// The exact search takes time from the annealing, which pays only where there is several times the least that it needs.
constexpr double exact_budget_margin = 8;
// Branch and bound takes exponential time, so it is tried only on small graphs. A short search for fewer branches comes
// before it, as the bounds rule out more once a good split is known.
constexpr int max_free_nodes_for_proof = 150;
constexpr std::int64_t work_per_free_node_before_proof = 300;
constexpr double max_budget_share_before_proof = 0.1;

}  // namespace

SingleSearch::SingleSearch(const JunctionGraph& junctions, const Split& first_split, const SearchGoal& goal,
                           const Budget& budget, const StageWork& work, int tenure, std::uint64_t seed)
    : graph_(junctions.full()),
      first_split_(first_split.labels),
      work_(work),
      saves_branches_(goal.tolerance_mw > 0 || !junctions.graph().has_cut_costs()),
      budget_(budget),
      random_(seed),
      best_splits_(goal, graph_.size(), budget_),
      annealing_(junctions, first_split.labels, tenure, best_splits_, budget_, random_) {
  best_splits_.offer(first_split.labels, first_split.objective_mw, first_split.cut_branches);
}

void SingleSearch::begin_stage(double share_of_limit, std::int64_t work_without_limit) {
  if (budget_.is_set_by_user()) {
    budget_.begin_stage(share_of_limit);
  } else {
    budget_.begin_stage(1, work_without_limit);
  }
}

double SingleSearch::balancing_share() const {
  return (saves_branches_ ? balancing_budget_share : 1) *
         (best_splits_.goal().wants_front ? best_split_share_with_front : 1);
}

void SingleSearch::open() {
  budget_.begin_stage(balancing_share(), work_.opening);
  annealing_.seek_balance();
}

Proof SingleSearch::prove() {
  begin_stage(exact_budget_share, work_.exact);
  const double margin = budget_.is_set_by_user() ? exact_budget_share * exact_budget_margin : 1;
  if (!best_splits_.empty() && is_worth_searching_exactly(graph_, budget_.expected_work() / margin)) {
    search_exactly(graph_, first_split_, best_splits_, budget_, random_);
  }
  const std::int64_t free_nodes = std::ranges::count(graph_.pins(), no_label);
  if (free_nodes > max_free_nodes_for_proof || work_.branch_and_bound == 0) return Proof::none;
  budget_.begin_stage(max_budget_share_before_proof, work_per_free_node_before_proof * free_nodes);
  if (saves_branches_) annealing_.save_branches();
  begin_stage(branch_and_bound_budget_share, work_.branch_and_bound);
  const Proof proof = branch_and_bound(graph_, best_splits_, budget_);
  if (proof != Proof::none && !best_splits_.empty()) best_splits_.raise_bound(best_splits_.least_objective_mw());
  return proof;
}

void SingleSearch::balance_further() {
  begin_stage(balancing_share(), work_.further_balancing);
  annealing_.seek_balance();
}

void SingleSearch::finish() {
  const bool wants_front = best_splits_.goal().wants_front;
  begin_stage(wants_front ? best_split_share_with_front : 1, work_.saving);
  if (saves_branches_) annealing_.save_branches();
  if (!wants_front) return;
  begin_stage(1, 2 * work_.saving);
  annealing_.sweep_front();
}

}  // namespace gridsplit
