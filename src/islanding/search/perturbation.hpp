#pragma once

#include <vector>

#include "islanding/search/search_state.hpp"
#include "islanding/start/path_finder.hpp"

namespace gridsplit {

/// Changes of the split that single moves cannot make. An island takes nodes even across a path that another group
/// needs. That group is reconnected along a new path, which may in turn cut a third: an ejection chain.
///
/// Each call returns false if it failed, and the caller must then undo the moves.
class Perturbation {
 public:
  explicit Perturbation(SearchState& state);

  /// An island takes a few nodes in a row at a random place of its boundary.
  bool apply();
  /// An island pushes a corridor to a random node that would help its balance, however far away.
  bool push_corridor();

 private:
  struct WeightedNode {
    Node node;
    double running_sum_mw;  // Of the absolute weights up to here.
  };

  std::pair<Node, Label> choose_boundary_move();
  Node draw_by_weight();
  void begin();
  void take(Node node, Label to);
  void take_dead_ends();
  bool reconnect_islands();
  void move_to_neighbour(std::span<const Node> piece, Label from);
  bool reconnect(std::span<const Node> piece, Label island);
  [[nodiscard]] double added_imbalance_mw(Node node, Label island) const;

  SearchState& state_;
  const Graph& graph_;
  const Partition& partition_;
  PathFinder paths_;
  // The neighbours of the nodes that islands have lost. Every piece that may be cut off holds one of them.
  NodeSet seeds_;
  std::vector<int> branches_to_island_;
  std::vector<WeightedNode> loads_;
  std::vector<WeightedNode> generators_;
  bool spares_needed_nodes_ = false;
};

}  // namespace gridsplit
