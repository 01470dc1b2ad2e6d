#include "islanding/paper/tabu_search.hpp"

#include <algorithm>
#include <cmath>

#include "islanding/search/search_state.hpp"

namespace gridsplit {
namespace {

// A node that its group needs is likely to stay needed, and finding that out is the dearest part of an iteration.
constexpr int iterations_between_connectivity_tests = 300;
// What each move adds to the cost of that node's later moves, in typical weights. A short tenure alone lets a few light
// nodes cycle for ever. The penalty is small, so that it only breaks such cycles.
constexpr double frequency_penalty_per_move = 0.02;
// Ranking a move is cheaper than the node visits that the budget counts, and listing a node's moves is dearer.
constexpr int moves_ranked_per_work = 4;
constexpr int work_per_listed_node = 2;

}  // namespace

TabuSearch::TabuSearch(const Graph& graph, const Labels& first_split, int tenure, Budget& budget)
    : graph_(graph),
      budget_(budget),
      partition_(graph, first_split),
      pieces_(partition_, budget),
      tenure_(tenure),
      penalty_per_move_mw_(frequency_penalty_per_move * typical_weight_mw(graph)),
      history_(graph.size()),
      changed_(graph.size()),
      candidates_(partition_) {
  moving_.reserve(graph.size());
  blocked_.reserve(graph.size());
}

void TabuSearch::run_until_spent(BestSplits& best_splits) {
  list_moves_of(partition_.boundary().nodes());
  double objective_mw = partition_.objective_mw();
  for (double least_mw = objective_mw; !budget_.spent(); least_mw = std::min(least_mw, objective_mw)) {
    // With no move allowed, an iteration passes all the same, so that tabus run out.
    budget_.count_iteration();
    step(least_mw - objective_mw - BestSplits::rounding_mw);
    objective_mw = partition_.objective_mw();
    best_splits.offer(partition_.labels(), objective_mw, partition_.cut_branches());
  }
}

void TabuSearch::release_blocked_nodes() {
  const auto due = std::find_if(blocked_.begin(), blocked_.end(),
                                [&](Node node) { return history_[node].blocked_until > iteration_; });
  list_moves_of({blocked_.begin(), due});
  blocked_.erase(blocked_.begin(), due);
}

void TabuSearch::list_moves_of(std::span<const Node> nodes) {
  for (const Node node : nodes) {
    if (history_[node].blocked_until <= iteration_) candidates_.add(node, history_[node].frequency_penalty_mw);
  }
  budget_.count_work(work_per_listed_node * std::ssize(nodes));
}

void TabuSearch::relist_around_moved_nodes() {
  changed_.clear();
  for (const Node node : moving_) {
    changed_.insert(node);
    for (const Arc& arc : graph_.arcs(node)) {
      if (!graph_.is_pinned(arc.head)) changed_.insert(arc.head);
    }
  }
  for (const Node node : changed_.nodes()) candidates_.remove(node);
  list_moves_of(changed_.nodes());
}

// Makes the cheapest allowed move, if there is one. A tabu move is allowed if it changes the cost by less than
// `aspiration_mw`. Moves are ranked by the node alone, and only the winner is tested for connectivity.
void TabuSearch::step(double aspiration_mw) {
  ++iteration_;
  release_blocked_nodes();
  while (const BoundaryMove* move = cheapest_move(aspiration_mw)) {
    if (move_if_group_stays_connected(move->node, move->to)) {
      relist_around_moved_nodes();
      return;
    }
    history_[move->node].blocked_until = iteration_ + iterations_between_connectivity_tests;
    blocked_.push_back(move->node);
    candidates_.remove(move->node);
  }
}

const BoundaryMove* TabuSearch::cheapest_move(double aspiration_mw) {
  const std::span<const double> surpluses_mw = partition_.surpluses_mw();
  const BoundaryMove* best = nullptr;
  double least_change_mw = unlimited;
  for (const BoundaryMove& move : candidates_.moves()) {
    const double from_surplus_mw = surpluses_mw[move.from];
    const double to_surplus_mw = surpluses_mw[move.to];
    const double change_mw = move.fixed_cost_mw +
                             (std::abs(from_surplus_mw - move.weight_mw) - std::abs(from_surplus_mw)) +
                             (std::abs(to_surplus_mw + move.weight_mw) - std::abs(to_surplus_mw));
    if (change_mw >= least_change_mw) continue;
    if (history_[move.node].tabu_until >= iteration_ && change_mw >= aspiration_mw) continue;
    best = &move;
    least_change_mw = change_mw;
  }
  budget_.count_work(1 + std::ssize(candidates_.moves()) / moves_ranked_per_work);
  return best;
}

bool TabuSearch::move_if_group_stays_connected(Node node, Label to) {
  if (!pieces_.can_leave(node, moving_)) return false;
  moving_.push_back(node);
  for (const Node moving : moving_) {
    partition_.move(moving, to);
    history_[moving].tabu_until = iteration_ + tenure_;
    history_[moving].frequency_penalty_mw += penalty_per_move_mw_;
  }
  return true;
}

}  // namespace gridsplit
