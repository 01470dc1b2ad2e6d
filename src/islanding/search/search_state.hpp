#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "islanding/model/node_set.hpp"
#include "islanding/random.hpp"
#include "islanding/search/budget.hpp"
#include "islanding/search/partition.hpp"
#include "islanding/search/piece_finder.hpp"

namespace gridsplit {

/// The scale of a search's settings: a free node's mean absolute weight, plus a share of an arc's mean cut cost.
double typical_weight_mw(const Graph& graph);

/// What the parts of one search share: the split being changed, its cost, and the moves that can still be undone.
class SearchState {
 public:
  struct Move {
    Node node;
    Label from;
  };

  SearchState(const Graph& problem, const Labels& first_split, Budget& search_budget, Random& search_random);

  /// Call settle() after the moves, before reading costs or surpluses.
  void move(Node node, Label to) {
    moves_.push_back({node, partition_.label(node)});
    move_unrecorded(node, to);
  }

  /// Evens out the surpluses of the islands that have changed, and updates the cost.
  void settle();
  /// The same for all islands.
  void settle_all();
  /// Undoes the moves since the last commit, but for the first `kept`.
  void undo(std::size_t kept = 0);

  /// Makes the moves final, and unlocks the nodes.
  void commit() {
    moves_.clear();
    locked.clear();
  }

  /// Jumps to another valid split.
  void adopt(std::span<const Label> labels);

  void set_branch_price(double price_mw) {
    branch_price_mw_ = price_mw;
    settle_all();
  }

  /// A random rise in cost that is still accepted. It exceeds the temperature with a chance of 1/e.
  double draw_allowed_rise_mw() { return -temperature_mw * std::log(random.fraction()); }

  /// A random one of the node's neighbours that are `wanted`, or no_node.
  template <typename Wanted>
  Node random_neighbour(Node node, Wanted wanted) {
    const std::span<const Arc> arcs = graph.arcs(node);
    std::size_t at = random.below(arcs.size());
    for (std::size_t tried = 0; tried < arcs.size(); ++tried) {
      if (wanted(arcs[at].head)) return arcs[at].head;
      if (++at == arcs.size()) at = 0;
    }
    return no_node;
  }

  /// A random boundary node, and an island next to it. The boundary must not be empty.
  std::pair<Node, Label> random_boundary_move() {
    const Node node = partition_.boundary()[random.below(partition_.boundary().size())];
    const Label own = partition_.label(node);
    return {node, partition_.label(random_neighbour(node, [&](Node next) { return partition_.label(next) != own; }))};
  }

  /// What the search minimises: the objective plus the price of the tripped branches.
  [[nodiscard]] double cost_mw() const {
    return objective_mw_ + branch_price_mw_ * std::max(partition_.cut_branches(), free_branches);
  }
  [[nodiscard]] double objective_mw() const { return objective_mw_; }
  [[nodiscard]] double branch_price_mw() const { return branch_price_mw_; }
  /// What one more MW of generation in the island adds to the imbalance: 1 with a surplus, -1 with a deficit, and in
  /// between near balance.
  [[nodiscard]] double marginal_cost(Label island) const { return marginal_costs_[island]; }
  /// What the imbalance falls by, at the marginal costs, if the node goes to the island.
  [[nodiscard]] double marginal_gain_mw(Node node, Label to) const {
    return (marginal_cost(partition_.label(node)) - marginal_cost(to)) * graph.weight_mw(node);
  }

  [[nodiscard]] const Partition& partition() const { return partition_; }
  [[nodiscard]] std::span<const Move> moves() const { return moves_; }
  [[nodiscard]] PieceFinder& pieces() { return pieces_; }

  const Graph& graph;
  Budget& budget;
  Random& random;
  const double typical_mw;  ///< See typical_weight_mw().
  double temperature_mw = 0;
  double target_mw = 0;         ///< The objective that the search is trying to reach.
  int free_branches = 0;        ///< Fewer branches than this cost no less.
  bool is_walled_in = false;    ///< The target stays far off, so the groups' connecting paths must be in the way.
  NodeSet locked;               ///< Moved since the last commit, and not to be moved back.
  std::vector<char> is_needed;  ///< By node: when last tested, its group could not stay connected without it.

 private:
  static constexpr int work_per_move = 3;  // In the node visits that the budget counts.

  void move_unrecorded(Node node, Label to) {
    changed_islands_.insert(partition_.label(node));
    changed_islands_.insert(to);
    partition_.move(node, to);
    budget.count_work(work_per_move);
  }

  Partition partition_;
  PieceFinder pieces_;
  std::vector<Move> moves_;
  NodeSet changed_islands_;
  std::vector<double> marginal_costs_;
  double objective_mw_ = 0;
  double branch_price_mw_ = 0;
};

}  // namespace gridsplit
