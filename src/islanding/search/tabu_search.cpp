#include "islanding/search/tabu_search.hpp"

#include <algorithm>
#include <cmath>

namespace gridsplit {
namespace {

// A node that its group needs is likely to stay needed, and finding that out is the dearest part of an iteration.
constexpr int iterations_between_connectivity_tests = 300;
// What each move adds to the cost of that node's later moves, in typical weights. It is small, so that it only breaks
// cycles.
constexpr double frequency_penalty_per_move = 0.02;
// Ranking a move is cheaper than the node visits that the budget counts, and listing a node's moves is dearer.
constexpr int moves_ranked_per_work = 4;
constexpr int work_per_listed_node = 2;

}  // namespace

TabuSearch::TabuSearch(SearchState& state, int tenure)
    : state_(state),
      graph_(state.graph),
      partition_(state.partition()),
      tenure_(tenure),
      history_(graph_.size()),
      changed_(graph_.size()),
      candidates_(partition_) {
  moving_.reserve(graph_.size());
  blocked_.reserve(graph_.size());
}

void TabuSearch::run_until_spent() {
  start_run();
  list_moves_of(partition_.boundary().nodes());
  for (double best_mw = state_.cost_mw(); !state_.budget.spent(); state_.commit()) {
    const double cost_mw = state_.cost_mw();
    best_mw = std::min(best_mw, cost_mw);
    // With no move allowed, an iteration passes all the same, so that tabus run out.
    if (!step(best_mw - cost_mw - BestSplits::rounding_mw, unlimited)) state_.budget.count_iteration();
    // A short tenure alone lets a few light nodes cycle for ever, so each move makes that node's next move dearer.
    for (const SearchState::Move& move : state_.moves()) {
      history_[move.node].frequency_penalty_mw += frequency_penalty_per_move * state_.typical_weight_mw();
    }
    relist_around(state_.moves());
  }
}

void TabuSearch::descend(int max_idle_iterations) {
  start_run();
  list_moves_of(partition_.boundary().nodes());
  descend_listed(max_idle_iterations, unlimited);
}

void TabuSearch::descend_near_moves(int max_idle_iterations, double max_rise_mw) {
  start_run();
  relist_around(state_.moves());
  descend_listed(max_idle_iterations, max_rise_mw);
}

void TabuSearch::start_run() {
  iteration_ +=
      std::max(tenure_, iterations_between_connectivity_tests);  // Lets all tabus and blocks of the last run expire.
  candidates_.clear();
  blocked_.clear();
}

void TabuSearch::release_blocked_nodes() {
  const auto due = std::find_if(blocked_.begin(), blocked_.end(),
                                [&](Node node) { return history_[node].blocked_until > iteration_; });
  list_moves_of({blocked_.begin(), due});
  blocked_.erase(blocked_.begin(), due);
}

void TabuSearch::list_moves_of(std::span<const Node> nodes) {
  for (const Node node : nodes) {
    if (history_[node].blocked_until <= iteration_ && !state_.locked.contains(node))
      candidates_.add(node, state_.branch_price_mw, history_[node].frequency_penalty_mw);
  }
  state_.budget.count_work(work_per_listed_node * std::ssize(nodes));
}

void TabuSearch::relist_around(std::span<const SearchState::Move> moves) {
  changed_.clear();
  for (const SearchState::Move& move : moves) {
    changed_.insert(move.node);
    for (const Arc arc : graph_.arcs(move.node)) {
      if (!graph_.is_pinned(arc.head)) changed_.insert(arc.head);
    }
  }
  if (!candidates_.moves().empty()) {
    for (const Node node : changed_.nodes()) candidates_.remove(node);
  }
  list_moves_of(changed_.nodes());
}

void TabuSearch::descend_listed(int max_idle_iterations, double max_rise_mw) {
  double cost_mw = state_.cost_mw();
  double best_mw = cost_mw;
  std::size_t moves_to_best = state_.moves().size();
  for (int idle = 0; idle < max_idle_iterations && !state_.budget.spent();) {
    const std::size_t moves_before = state_.moves().size();
    if (!step(best_mw - cost_mw - BestSplits::rounding_mw, best_mw - cost_mw + max_rise_mw)) break;
    relist_around(state_.moves().subspan(moves_before));
    cost_mw = state_.cost_mw();
    ++idle;
    if (cost_mw < best_mw - BestSplits::rounding_mw) {
      best_mw = cost_mw;
      moves_to_best = state_.moves().size();
      idle = 0;
    }
  }
  state_.undo(moves_to_best);
}

// Makes the cheapest allowed move, and returns false if there is none. A tabu move is allowed if it changes the cost by
// less than `aspiration_mw`. Moves are ranked by the node alone, and only the winner is tested for connectivity.
bool TabuSearch::step(double aspiration_mw, double max_change_mw) {
  ++iteration_;
  release_blocked_nodes();
  while (const BoundaryMove* move = cheapest_move(aspiration_mw, max_change_mw)) {
    const bool moved = move_if_group_stays_connected(move->node, move->to);
    state_.is_needed[move->node] = moved ? 0 : 1;
    if (moved) {
      state_.budget.count_iteration();
      state_.offer_split();
      return true;
    }
    history_[move->node].blocked_until = iteration_ + iterations_between_connectivity_tests;
    blocked_.push_back(move->node);
    candidates_.remove(move->node);
  }
  return false;
}

const BoundaryMove* TabuSearch::cheapest_move(double aspiration_mw, double max_change_mw) {
  const std::span<const double> surpluses_mw = partition_.surpluses_mw();
  const BoundaryMove* best = nullptr;
  for (const BoundaryMove& move : candidates_.moves()) {
    const double from_surplus_mw = surpluses_mw[move.from];
    const double to_surplus_mw = surpluses_mw[move.to];
    const double change_mw = move.fixed_cost_mw +
                             (std::abs(from_surplus_mw - move.weight_mw) - std::abs(from_surplus_mw)) +
                             (std::abs(to_surplus_mw + move.weight_mw) - std::abs(to_surplus_mw));
    if (change_mw >= max_change_mw) continue;
    if (history_[move.node].tabu_until >= iteration_ && change_mw >= aspiration_mw) continue;
    best = &move;
    max_change_mw = change_mw;
  }
  state_.budget.count_work(1 + std::ssize(candidates_.moves()) / moves_ranked_per_work);
  return best;
}

bool TabuSearch::move_if_group_stays_connected(Node node, Label to) {
  const Label from = partition_.label(node);
  const std::span<const Arc> arcs = graph_.arcs(node);
  moving_.assign(1, node);
  if (std::count_if(arcs.begin(), arcs.end(), [&](Arc arc) { return partition_.label(arc.head) == from; }) > 1) {
    PieceFinder& pieces = state_.pieces();
    pieces.start(from, node);
    for (const Arc arc : arcs) pieces.seed(arc.head);
    for (auto found = pieces.next(); found != PieceFinder::Found::nothing; found = pieces.next()) {
      if (found == PieceFinder::Found::pinned_piece) return false;
      moving_.insert(moving_.end(), pieces.piece().begin(), pieces.piece().end());
    }
  }
  for (const Node moving : moving_) {
    state_.move(moving, to);
    history_[moving].tabu_until = iteration_ + tenure_;
  }
  return true;
}

}  // namespace gridsplit
