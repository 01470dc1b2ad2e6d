#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "islanding/model/node_set.hpp"
#include "islanding/random.hpp"
#include "islanding/search/budget.hpp"
#include "islanding/search/incumbent.hpp"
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

  SearchState(const Graph& problem, const Labels& first_split, const Goal& goal, Budget& limits, Random& dice);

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

  /// Makes the moves final, and frees the held nodes.
  void commit() {
    moves_.clear();
    held.clear();
  }

  /// Jumps to another valid split.
  void adopt(const Labels& labels) {
    for (Node node = 0; node < graph.size(); ++node) {
      if (partition_.label(node) != labels[node]) move(node, labels[node]);
    }
    commit();
  }

  /// Call it whenever the moves have left a valid split.
  void report_split() {
    const double objective_mw = partition_.objective_mw();
    recent_least_objective_mw = std::min(recent_least_objective_mw, objective_mw);
    incumbent_.offer(partition_.labels(), objective_mw, partition_.cut_branches());
    budget.count_work(graph.group_count() / 4);
  }

  [[nodiscard]] double cost_mw() const {
    return partition_.objective_mw() + branch_price_mw * partition_.cut_branches();
  }

  [[nodiscard]] const Partition& partition() const { return partition_; }
  [[nodiscard]] Incumbent& incumbent() { return incumbent_; }
  [[nodiscard]] std::span<const Move> moves() const { return moves_; }
  /// The mean size of a free node's weight, plus a share of the mean toll: the scale of all the search's settings.
  [[nodiscard]] double typical_weight_mw() const { return typical_weight_mw_; }
  [[nodiscard]] PieceFinder& pieces() { return pieces_; }

  const Graph& graph;
  Budget& budget;
  Random& random;
  double branch_price_mw = 0;
  bool is_stuck = false;  ///< Balance is far off after a fair try, so kicks reach further.
  double target_mw = 0;   ///< The objective at which the search would be content.
  double recent_least_objective_mw = unlimited;
  NodeSet held;              ///< Placed by the current kick, and not to be moved back.
  std::vector<char> needed;  ///< When last tested, the node's group could not stay connected without it.

 private:
  static constexpr int work_per_move = 2;

  Partition partition_;
  Incumbent incumbent_;
  PieceFinder pieces_;
  std::vector<Move> moves_;
  double typical_weight_mw_ = 1;
};

}  // namespace gridsplit
