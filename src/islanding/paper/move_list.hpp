#pragma once

#include <span>
#include <utility>
#include <vector>

#include "islanding/search/partition.hpp"

namespace gridsplit {

/// A move of one node to an island next to it.
struct BoundaryMove {
  double weight_mw;
  double fixed_cost_mw;  ///< The part of its cost that does not depend on the islands' surpluses.
  Node node;
  std::int32_t arc;  ///< An arc from the node to the new island. It identifies the move.
  Label from;
  Label to;
};

/// The candidate moves of a tabu search. They lie in one flat array, so ranking them reads neither graph nor labels.
class MoveList {
 public:
  explicit MoveList(const Partition& partition)
      : partition_(partition),
        graph_(partition.graph()),
        place_of_arc_(graph_.arc_count(), absent),
        cost_to_island_mw_(graph_.group_count()) {
    moves_.reserve(graph_.arc_count());
  }

  [[nodiscard]] std::span<const BoundaryMove> moves() const { return moves_; }

  /// Lists the node's moves, one to each island next to it. It must have none listed.
  void add(Node node, double frequency_penalty_mw) {
    if (!partition_.touches_another_island(node)) return;
    for (const Arc arc : graph_.arcs(node))
      cost_to_island_mw_[partition_.label(arc.head)] += min_branch_price_mw * arc.branches + arc.cut_cost_mw;
    const Label from = partition_.label(node);
    const double added_mw = std::exchange(cost_to_island_mw_[from], 0);
    std::int32_t index = graph_.first_arc(node);
    for (const Arc arc : graph_.arcs(node)) {
      const Label to = partition_.label(arc.head);
      if (const double saved_mw = std::exchange(cost_to_island_mw_[to], 0); saved_mw > 0) {
        place_of_arc_[index] = static_cast<int>(moves_.size());
        const double fixed_cost_mw = added_mw - saved_mw + frequency_penalty_mw;
        moves_.push_back({graph_.weight_mw(node), fixed_cost_mw, node, index, from, to});
      }
      ++index;
    }
  }

  void remove(Node node) {
    for (std::int32_t arc = graph_.first_arc(node); arc < graph_.first_arc(node + 1); ++arc) {
      const int place = place_of_arc_[arc];
      if (place == absent) continue;
      moves_[place] = moves_.back();
      place_of_arc_[moves_[place].arc] = place;
      place_of_arc_[arc] = absent;
      moves_.pop_back();
    }
  }

 private:
  static constexpr int absent = -1;
  // Too small to change a cost, but it makes the sum positive for every island that the node touches.
  static constexpr double min_branch_price_mw = 1e-30;

  const Partition& partition_;
  const Graph& graph_;
  std::vector<BoundaryMove> moves_;
  std::vector<int> place_of_arc_;
  std::vector<double> cost_to_island_mw_;  // By island: the cost of cutting the node's arcs to it, or 0.
};

}  // namespace gridsplit
