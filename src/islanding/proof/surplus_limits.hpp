#pragma once

#include <cmath>
#include <vector>

#include "gridsplit/grid.hpp"
#include "islanding/proof/trail.hpp"

namespace gridsplit {

/// The rule that the imbalance stays below a limit. For any set of islands, called a side here, the imbalance is at
/// least their surplus less that of the others. That figure is least if the side gets all load and no generation, and
/// grows by twice the weight of each node that can no longer go where it would help.
class SurplusLimits {
 public:
  /// With few groups it watches every side. Otherwise it starts with the single islands and their complements.
  SurplusLimits(const Graph& graph, Trail& trail, std::int64_t& steps);

  // These two need the trail at level 0.
  void watch(GroupSet side);
  void lower_limit(double limit_mw) { limit_mw_ = limit_mw; }

  /// Call it before each decision.
  void save_level();
  /// Returns false on a conflict.
  bool propagate();
  /// Appends the literals from which `implied` follows, or with always_false, the breach of the limit.
  void explain(Literal implied, int side, std::vector<Literal>& causes);
  void undo();

 private:
  struct Narrowing {
    Node node;
    GroupSet before;
    GroupSet after;
    int place;  // The size of the trail when it was counted.
  };

  [[nodiscard]] GroupSet helpful_islands(Node node, GroupSet side) const {
    return graph_.weight_mw(node) < 0 ? side : ~side;
  }
  [[nodiscard]] double loss_mw(Node node) const { return 2 * std::abs(graph_.weight_mw(node)); }
  void count_narrowing(Node node);

  const Graph& graph_;
  Trail& trail_;
  std::int64_t& steps_;
  double limit_mw_ = unlimited;
  std::vector<Node> by_weight_;  // The free nodes that have one, the heaviest first.
  std::vector<GroupSet> first_islands_;
  std::vector<GroupSet> counted_islands_;  // What the bounds take each node's islands to be.
  std::vector<Narrowing> narrowings_;
  std::vector<Node> misplaced_;
  int done_ = 0;
  // By side, and saved for each earlier level, so that no rounding errors build up.
  std::vector<GroupSet> sides_;
  std::vector<double> bounds_mw_;
  std::vector<int> forced_counts_;  // So many of the heaviest nodes have been sent where they help.
  std::vector<double> saved_bounds_mw_;
  std::vector<int> saved_forced_counts_;
};

}  // namespace gridsplit
