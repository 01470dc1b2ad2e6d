#include "islanding/search/tabu_walk.hpp"

#include <algorithm>
#include <cmath>

namespace gridsplit {
namespace {

// A node that its group needs is likely to stay needed, and finding that out is the dearest part of an iteration.
constexpr int iterations_between_tests = 300;
// In typical weights.
constexpr double surcharge_per_move = 0.02;

}  // namespace

TabuWalk::TabuWalk(SearchState& state, int tenure)
    : state_(state),
      graph_(state.graph),
      partition_(state.partition()),
      tenure_(tenure),
      memory_(graph_.size()),
      changed_(graph_.size()),
      listed_(partition_) {
  followers_.reserve(graph_.size());
  parked_.reserve(graph_.size());
}

void TabuWalk::roam() {
  start_walk();
  list_moves_of(partition_.boundary().nodes());
  for (double best_mw = state_.cost_mw(); !state_.budget.spent(); state_.commit()) {
    const double cost_mw = state_.cost_mw();
    best_mw = std::min(best_mw, cost_mw);
    // With no move allowed, an iteration passes all the same, so that tabus run out.
    if (!step(best_mw - cost_mw - Incumbent::rounding_mw, unlimited)) state_.budget.count_iteration();
    // A short tenure alone lets a few light nodes go to and fro for ever, so each move makes the node's next dearer.
    for (const SearchState::Move& move : state_.moves()) {
      memory_[move.node].surcharge_mw += surcharge_per_move * state_.typical_weight_mw();
    }
    relist_around(state_.moves());
  }
}

void TabuWalk::descend(int patience) {
  start_walk();
  list_moves_of(partition_.boundary().nodes());
  descend_listed(patience, unlimited);
}

void TabuWalk::descend_near_moves(int patience, double max_rise_mw) {
  start_walk();
  relist_around(state_.moves());
  descend_listed(patience, max_rise_mw);
}

void TabuWalk::start_walk() {
  now_ += std::max(tenure_, iterations_between_tests);  // Forgets the last walk.
  listed_.clear();
  parked_.clear();
}

void TabuWalk::unpark_due() {
  const auto due =
      std::find_if(parked_.begin(), parked_.end(), [&](Node node) { return memory_[node].parked_until > now_; });
  list_moves_of({parked_.begin(), due});
  parked_.erase(parked_.begin(), due);
}

void TabuWalk::list_moves_of(std::span<const Node> nodes) {
  for (const Node node : nodes) {
    if (memory_[node].parked_until <= now_ && !state_.held.contains(node))
      listed_.add(node, state_.branch_price_mw, memory_[node].surcharge_mw);
  }
  state_.budget.count_work(2 * std::ssize(nodes));
}

void TabuWalk::relist_around(std::span<const SearchState::Move> moves) {
  changed_.clear();
  for (const SearchState::Move& move : moves) {
    changed_.insert(move.node);
    for (const Arc arc : graph_.arcs(move.node)) {
      if (!graph_.is_pinned(arc.head)) changed_.insert(arc.head);
    }
  }
  if (!listed_.moves().empty()) {
    for (const Node node : changed_.nodes()) listed_.remove(node);
  }
  list_moves_of(changed_.nodes());
}

void TabuWalk::descend_listed(int patience, double max_rise_mw) {
  double cost_mw = state_.cost_mw();
  double best_mw = cost_mw;
  std::size_t moves_to_best = state_.moves().size();
  for (int idle = 0; idle < patience && !state_.budget.spent();) {
    const std::size_t moves_before = state_.moves().size();
    if (!step(best_mw - cost_mw - Incumbent::rounding_mw, best_mw - cost_mw + max_rise_mw)) break;
    relist_around(state_.moves().subspan(moves_before));
    cost_mw = state_.cost_mw();
    ++idle;
    if (cost_mw < best_mw - Incumbent::rounding_mw) {
      best_mw = cost_mw;
      moves_to_best = state_.moves().size();
      idle = 0;
    }
  }
  state_.undo(moves_to_best);
}

// Moves are ranked by the node alone, and only the winner is tested for connectivity.
bool TabuWalk::step(double aspiration_mw, double max_change_mw) {
  ++now_;
  unpark_due();
  while (const BoundaryMove* move = cheapest_move(aspiration_mw, max_change_mw)) {
    const bool moved = move_with_followers(move->node, move->to);
    state_.needed[move->node] = moved ? 0 : 1;
    if (moved) {
      state_.budget.count_iteration();
      state_.report_split();
      return true;
    }
    memory_[move->node].parked_until = now_ + iterations_between_tests;
    parked_.push_back(move->node);
    listed_.remove(move->node);
  }
  return false;
}

const BoundaryMove* TabuWalk::cheapest_move(double aspiration_mw, double max_change_mw) {
  const std::span<const double> surpluses_mw = partition_.surpluses_mw();
  const BoundaryMove* best = nullptr;
  for (const BoundaryMove& move : listed_.moves()) {
    const double giver_mw = surpluses_mw[move.from];
    const double taker_mw = surpluses_mw[move.to];
    const double change_mw = move.fee_mw + (std::abs(giver_mw - move.weight_mw) - std::abs(giver_mw)) +
                             (std::abs(taker_mw + move.weight_mw) - std::abs(taker_mw));
    if (change_mw >= max_change_mw) continue;
    if (memory_[move.node].tabu_until >= now_ && change_mw >= aspiration_mw) continue;
    best = &move;
    max_change_mw = change_mw;
  }
  state_.budget.count_work(1 + std::ssize(listed_.moves()) / 4);
  return best;
}

bool TabuWalk::move_with_followers(Node node, Label to) {
  const Label from = partition_.label(node);
  const std::span<const Arc> arcs = graph_.arcs(node);
  followers_.assign(1, node);
  if (std::count_if(arcs.begin(), arcs.end(), [&](Arc arc) { return partition_.label(arc.head) == from; }) > 1) {
    PieceFinder& pieces = state_.pieces();
    pieces.start(from, node);
    for (const Arc arc : arcs) pieces.seed(arc.head);
    for (auto found = pieces.next(); found != PieceFinder::Found::nothing; found = pieces.next()) {
      if (found == PieceFinder::Found::pinned_piece) return false;
      followers_.insert(followers_.end(), pieces.piece().begin(), pieces.piece().end());
    }
  }
  for (const Node follower : followers_) {
    state_.move(follower, to);
    memory_[follower].tabu_until = now_ + tenure_;
  }
  return true;
}

}  // namespace gridsplit
