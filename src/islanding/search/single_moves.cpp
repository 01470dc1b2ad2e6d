#include "islanding/search/single_moves.hpp"

#include <algorithm>
#include <cmath>

#include "islanding/search/best_splits.hpp"

namespace gridsplit {
namespace {

// In temperatures. A greater rise is so seldom accepted that no random number is spent on it.
constexpr double hopeless_rise = 8;
// A node that its group needs is likely to stay needed, and finding that out is the dearest part of a move.
constexpr double chance_of_testing_again = 0.1;
// A walled-in search gains nothing by moves between two islands with a surplus, or two with a deficit. A few of them
// keep those islands' borders changing.
constexpr double chance_of_neutral_move = 0.1;
// Nor does it repair for a gain below this many typical weights, as saving a branch may close the way to a load.
constexpr double least_walled_in_gain = 0.1;
// It does have an island with a surplus take nodes without weight, as if they had this load: more may lie behind them.
constexpr double hoped_load = 0.2;
// A sweep moves each node at most once, and few moves are left after this many.
constexpr int max_descent_sweeps = 3;
constexpr int work_per_estimate = 2;

}  // namespace

SingleMoves::SingleMoves(SearchState& state, int tenure)
    : state_(state),
      graph_(state.graph),
      partition_(state.partition()),
      tenure_(tenure),
      tabu_until_(graph_.size()),
      to_repair_(graph_.size()) {
  leaving_.reserve(graph_.size());
}

// The change in cost if the node moved alone. It is exact for the two islands and the slack between them; the slack to
// other islands is valued at the marginal costs.
inline SingleMoves::Estimate SingleMoves::estimate(Node node, Label to) {
  const Label from = partition_.label(node);
  const double from_marginal = state_.marginal_cost(from);
  const double to_marginal = state_.marginal_cost(to);
  double slack_mw = partition_.slack_mw(from, to);
  int branches = partition_.cut_branches();
  Estimate estimate;
  for (const Arc& arc : graph_.arcs(node)) {
    const Label neighbour = partition_.label(arc.head);
    const int newly_cut = static_cast<int>(neighbour == from) - static_cast<int>(neighbour == to);
    const double marginal = state_.marginal_cost(neighbour);
    const double lost_per_mw = std::abs(from_marginal - marginal) - std::abs(to_marginal - marginal);
    estimate.change_mw +=
        newly_cut * static_cast<double>(arc.cut_cost_mw) + (1 - newly_cut * newly_cut) * lost_per_mw * arc.slack_mw;
    branches += newly_cut * arc.branches;
    estimate.own_neighbours += static_cast<int>(neighbour == from);
    slack_mw += newly_cut * static_cast<double>(arc.slack_mw);
  }
  estimate.change_mw += state_.branch_price_mw() * (std::max(branches, state_.free_branches) -
                                                    std::max(partition_.cut_branches(), state_.free_branches));
  const double from_mw = partition_.surplus_mw(from);
  const double to_mw = partition_.surplus_mw(to);
  const double difference_mw = from_mw - to_mw - 2 * (partition_.shifted_mw(from, to) + graph_.weight_mw(node));
  // |a| + |b| is the greater of |a + b| and |a - b|, and slack narrows only the difference.
  estimate.change_mw +=
      std::max(std::abs(from_mw + to_mw), std::abs(difference_mw) - 2 * slack_mw) - std::abs(from_mw) - std::abs(to_mw);
  state_.budget.count_work(work_per_estimate);
  return estimate;
}

bool SingleMoves::move_if_group_stays_connected(Node node, Label to, const Estimate& estimate) {
  if (estimate.own_neighbours > 1) {
    state_.is_needed[node] = static_cast<char>(!state_.pieces().can_leave(node, leaving_));
    if (state_.is_needed[node]) return false;
    for (const Node leaving : leaving_) state_.move(leaving, to);
  }
  state_.is_needed[node] = 0;
  state_.move(node, to);
  state_.settle();
  state_.budget.count_iteration();
  return true;
}

bool SingleMoves::try_random() {
  const auto [node, to] = state_.random_boundary_move();
  if (tabu_until_[node] >= ++tries_) return false;
  const bool is_neutral = state_.marginal_cost(partition_.label(node)) * state_.marginal_cost(to) == 1;
  if (state_.is_walled_in && is_neutral && state_.random.fraction() > chance_of_neutral_move) return false;
  const Estimate guess = estimate(node, to);
  if (guess.change_mw > hopeless_rise * state_.temperature_mw) return false;
  if (guess.own_neighbours > 1 && state_.is_needed[node] && state_.random.fraction() > chance_of_testing_again)
    return false;
  const double allowed_rise_mw = state_.draw_allowed_rise_mw();
  const double before_mw = state_.cost_mw();
  if (guess.change_mw > allowed_rise_mw || !move_if_group_stays_connected(node, to, guess)) return false;
  const bool is_kept = state_.cost_mw() <= before_mw + allowed_rise_mw;
  if (is_kept) {
    tabu_until_[node] = tries_ + tenure_;
  } else {
    state_.undo();
  }
  state_.commit();
  return is_kept;
}

void SingleMoves::move_if_cheaper(Node node) {
  const Label from = partition_.label(node);
  Estimate best{.change_mw =
                    state_.is_walled_in ? -least_walled_in_gain * state_.typical_mw : -BestSplits::rounding_mw};
  Label best_island = from;
  Label last_tried = from;
  for (const Arc& arc : graph_.arcs(node)) {
    const Label to = partition_.label(arc.head);
    if (to == from || to == last_tried) continue;
    last_tried = to;
    Estimate guess = estimate(node, to);
    if (state_.is_walled_in && graph_.weight_mw(node) == 0)
      guess.change_mw -= (state_.marginal_cost(to) - state_.marginal_cost(from)) * hoped_load * state_.typical_mw;
    if (guess.change_mw < best.change_mw) {
      best = guess;
      best_island = to;
    }
  }
  if (best_island == from || (best.own_neighbours > 1 && state_.is_needed[node])) return;
  const double before_mw = state_.cost_mw();
  const std::size_t moves_before = state_.moves().size();
  if (!move_if_group_stays_connected(node, best_island, best)) return;
  state_.locked.insert(node);
  // The estimate knows nothing of the nodes that were taken along.
  if (state_.moves().size() > moves_before + 1 && state_.cost_mw() > before_mw) state_.undo(moves_before);
}

void SingleMoves::repair() {
  for (std::size_t seen = 0; !state_.budget.spent();) {
    for (; seen < state_.moves().size(); ++seen) {
      for (const Arc& arc : graph_.arcs(state_.moves()[seen].node)) {
        if (!graph_.is_pinned(arc.head)) to_repair_.insert(arc.head);
      }
    }
    if (to_repair_.empty()) return;
    const Node node = to_repair_[to_repair_.size() - 1];
    to_repair_.erase(node);
    if (partition_.touches_another_island(node) && !state_.locked.contains(node)) move_if_cheaper(node);
  }
  to_repair_.clear();
}

void SingleMoves::repair_everywhere() {
  for (const Node node : partition_.boundary().nodes()) to_repair_.insert(node);
  repair();
}

void SingleMoves::descend() {
  for (int sweep = 0; sweep < max_descent_sweeps; ++sweep) {
    repair_everywhere();
    const bool has_moved = !state_.moves().empty();
    state_.commit();
    if (!has_moved) return;
  }
}

}  // namespace gridsplit
