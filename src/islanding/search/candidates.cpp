#include "islanding/search/candidates.hpp"

#include <algorithm>

namespace gridsplit {
namespace {

// In typical weights. It keeps the lowest branch price above zero when the tolerance is zero.
constexpr double min_tolerance_in_weights = 1e-3;
// In tolerances: how finely cuts are placed, and how near to the bound the least objective is good enough. It must be
// well within one, as the plan may give up a whole tolerance from there.
constexpr double placing_precision = 0.1;
constexpr double near_enough_to_bound = 0.3;
// The shares of the work that placing may take. Far from the target, the slack tells the imbalance well enough. Near
// it, only placing can find the last megawatts.
constexpr double placing_share = 0.15;
constexpr double placing_share_until_balanced = 0.5;
constexpr double placing_share_when_walled_in = 0.03;
// A cold search keeps coming back to the same few states, so this many of those placed are remembered.
constexpr std::size_t remembered_candidates = 1024;

}  // namespace

Candidates::Candidates(const JunctionGraph& junctions, const SearchState& state, BestSplits& best_splits)
    : tolerance_mw(std::max(best_splits.goal().tolerance_mw, min_tolerance_in_weights * state.typical_mw)),
      state_(state),
      partition_(state.partition()),
      best_splits_(best_splits),
      placer_(junctions, placing_precision * tolerance_mw, state.budget),
      waiting_{partition_.labels(), std::vector<double>(state.graph.group_count())},
      placed_hashes_(remembered_candidates, ~std::uint64_t{0}) {}

void Candidates::consider() {
  const SearchGoal& goal = best_splits_.goal();
  const int branches = partition_.cut_branches();
  if (branches > goal.max_branches) return;
  report_.least_objective_mw = std::min(report_.least_objective_mw, state_.objective_mw());
  const double least_mw = best_splits_.least_objective_mw();
  const double hoped_mw =
      std::max(state_.objective_mw(), std::min(least_mw, goal.bound_mw + near_enough_to_bound * goal.tolerance_mw));
  if (best_splits_.would_keep(hoped_mw, branches) && placed_slot(partition_.hash()) != partition_.hash()) {
    // Among those that reach the target, the fewest branches rank first, unless such have just proved too few.
    const double rank_mw = std::min(least_mw, std::max(state_.objective_mw(), goal.bound_mw + tolerance_mw));
    const bool wins_tie = branches <= waiting_.cut_branches || report_.placed_off_target;
    if (rank_mw < waiting_.objective_mw || (rank_mw == waiting_.objective_mw && wins_tie)) keep_waiting(rank_mw);
  }
  if (waiting_.objective_mw <= state_.target_mw + tolerance_mw || goal.wants_front) place_if_affordable();
}

void Candidates::keep_waiting(double objective_mw) {
  constexpr int labels_copied_per_work = 200;
  const auto island_count = static_cast<Label>(state_.graph.group_count());
  waiting_.labels = partition_.labels();
  for (Label island = 0; island < island_count; ++island)
    waiting_.surpluses_mw[island] = partition_.unshifted_surplus_mw(island);
  waiting_.objective_mw = objective_mw;
  waiting_.cut_cost_mw = partition_.cut_cost_mw();
  waiting_.cut_branches = partition_.cut_branches();
  waiting_.hash = partition_.hash();
  state_.budget.count_work(1 + state_.graph.size() / labels_copied_per_work);
}

void Candidates::place_if_affordable() {
  double share = best_splits_.meets_bound() ? placing_share : placing_share_until_balanced;
  if (state_.is_walled_in) share = placing_share_when_walled_in;
  if (static_cast<double>(placing_work_) <= share * static_cast<double>(state_.budget.work())) place();
}

void Candidates::place() {
  const double promised_mw = std::exchange(waiting_.objective_mw, unlimited);
  if (promised_mw == unlimited) return;
  placed_slot(waiting_.hash) = waiting_.hash;
  const std::int64_t work_before = state_.budget.work();
  const double objective_mw = placer_.place(waiting_.labels, waiting_.surpluses_mw) + waiting_.cut_cost_mw;
  if (const double wanted_mw = state_.target_mw + tolerance_mw; promised_mw <= wanted_mw)
    (objective_mw <= wanted_mw ? report_.placed_on_target : report_.placed_off_target) = true;
  if (best_splits_.would_keep(objective_mw, waiting_.cut_branches))
    best_splits_.offer(placer_.full_labels(waiting_.labels), objective_mw, waiting_.cut_branches);
  placing_work_ += state_.budget.work() - work_before;
}

}  // namespace gridsplit
