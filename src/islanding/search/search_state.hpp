#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "islanding/model/node_set.hpp"
#include "islanding/random.hpp"
#include "islanding/search/best_splits.hpp"
#include "islanding/search/budget.hpp"
#include "islanding/search/partition.hpp"
#include "islanding/search/piece_finder.hpp"

namespace gridsplit {

/// What the parts of one search share: the split being changed, its cost, and the moves that can still be undone.
class SearchState {
 public:
  struct Move {
    Node node;
    Label from;
  };

  SearchState(const Graph& problem, const Labels& first_split, const SearchGoal& goal, Budget& search_budget,
              Random& search_random);

  void move(Node node, Label to) {
    moves_.push_back({node, partition_.label(node)});
    partition_.move(node, to);
    budget.count_work(work_per_move);
  }

  /// Undoes all but the first `kept` moves.
  void undo(std::size_t kept = 0) {
    for (; moves_.size() > kept; moves_.pop_back()) {
      partition_.move(moves_.back().node, moves_.back().from);
      budget.count_work(work_per_move);
    }
  }

  /// Makes the moves final, and unlocks the nodes.
  void commit() {
    moves_.clear();
    locked.clear();
  }

  /// Jumps to another valid split.
  void adopt(const Labels& labels) {
    for (Node node = 0; node < graph.size(); ++node) {
      if (partition_.label(node) != labels[node]) move(node, labels[node]);
    }
    commit();
  }

  /// Offers the current split to the best splits. Call it whenever the moves have left a valid one.
  void offer_split() {
    const double objective_mw = partition_.objective_mw();
    recent_least_objective_mw = std::min(recent_least_objective_mw, objective_mw);
    best_splits_.offer(partition_.labels(), objective_mw, partition_.cut_branches());
    budget.count_work(graph.group_count() / islands_summed_per_work);
  }

  /// What the search minimises: the objective plus the current price of the tripped branches.
  [[nodiscard]] double cost_mw() const {
    return partition_.objective_mw() + branch_price_mw * partition_.cut_branches();
  }

  [[nodiscard]] const Partition& partition() const { return partition_; }
  [[nodiscard]] BestSplits& best_splits() { return best_splits_; }
  [[nodiscard]] std::span<const Move> moves() const { return moves_; }
  /// The scale of all the search's settings: a free node's mean absolute weight, plus a share of an arc's mean cut
  /// cost.
  [[nodiscard]] double typical_weight_mw() const { return typical_weight_mw_; }
  [[nodiscard]] PieceFinder& pieces() { return pieces_; }

  const Graph& graph;
  Budget& budget;
  Random& random;
  double branch_price_mw = 0;                    ///< What the search charges for each tripped branch.
  bool is_stalled = false;                       ///< Balance stays far off, so perturbations reach further.
  double target_mw = 0;                          ///< The objective that the search is trying to reach.
  double recent_least_objective_mw = unlimited;  ///< The least in the current round.
  NodeSet locked;                                ///< Moved by the current perturbation, and not to be moved back.
  std::vector<char> is_needed;  ///< By node: when last tested, its group could not stay connected without it.

 private:
  // The rough cost of each step, in the node visits that the budget counts.
  static constexpr int work_per_move = 2;
  static constexpr int islands_summed_per_work = 4;

  Partition partition_;
  BestSplits best_splits_;
  PieceFinder pieces_;
  std::vector<Move> moves_;
  double typical_weight_mw_ = 1;
};

}  // namespace gridsplit
