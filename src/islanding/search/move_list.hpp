#pragma once

#include <span>
#include <utility>
#include <vector>

#include "islanding/search/partition.hpp"

namespace gridsplit {

struct BoundaryMove {
  double weight_mw;
  double fee_mw;  ///< The part of its cost that does not depend on the islands' sums.
  Node node;
  std::int32_t arc;  ///< One that leads to the new island: the move's identity.
  Label from;
  Label to;
};

/// The moves open to a walk, in one flat array: ranking them reads neither the graph nor the labels.
class MoveList {
 public:
  explicit MoveList(const Partition& partition)
      : partition_(partition),
        graph_(partition.graph()),
        place_of_arc_(graph_.arc_count(), absent),
        price_to_mw_(graph_.group_count()) {
    moves_.reserve(graph_.arc_count());
  }

  [[nodiscard]] std::span<const BoundaryMove> moves() const { return moves_; }

  void clear() {
    for (const BoundaryMove& move : moves_) place_of_arc_[move.arc] = absent;
    moves_.clear();
  }

  /// Lists the node's moves, one to each island next to it. It must have none listed.
  void add(Node node, double branch_price_mw, double surcharge_mw) {
    if (partition_.foreign_branches(node) == 0) return;
    const double branch_mw = std::max(branch_price_mw, 1e-30);
    for (const Arc arc : graph_.arcs(node))
      price_to_mw_[partition_.label(arc.head)] += branch_mw * arc.branches + arc.toll_mw;
    const Label from = partition_.label(node);
    const double own_mw = std::exchange(price_to_mw_[from], 0);
    std::int32_t index = graph_.first_arc(node);
    for (const Arc arc : graph_.arcs(node)) {
      const Label to = partition_.label(arc.head);
      if (const double saved_mw = std::exchange(price_to_mw_[to], 0); saved_mw > 0) {
        place_of_arc_[index] = static_cast<int>(moves_.size());
        const double fee_mw = own_mw - saved_mw + surcharge_mw;
        moves_.push_back({graph_.weight_mw(node), fee_mw, node, index, from, to});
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

  const Partition& partition_;
  const Graph& graph_;
  std::vector<BoundaryMove> moves_;
  std::vector<int> place_of_arc_;
  std::vector<double> price_to_mw_;  // Of the node's arcs to each island; 0 where it has none.
};

}  // namespace gridsplit
