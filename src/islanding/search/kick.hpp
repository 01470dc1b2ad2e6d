#pragma once

#include <vector>

#include "islanding/search/search_state.hpp"
#include "islanding/start/path_finder.hpp"

namespace gridsplit {

/// The move that single steps cannot make. One island pushes a short corridor into its neighbours, even through a path
/// that another group needs. That group is mended along a new path, which may in turn cut a third: an ejection chain.
class Kick {
 public:
  explicit Kick(SearchState& state);

  /// Kicks at a random place of the boundary. False where an island could not be mended: undo the moves then.
  bool strike();

 private:
  struct Push {
    Node node;
    Label pusher;
  };

  Push choose_push();
  void push_corridor();
  void take(Node node, Label to);
  bool mend_islands();
  void give_away(std::span<const Node> piece, Label from);
  bool reconnect(std::span<const Node> piece, Label island);
  template <typename Wanted>
  Node random_neighbour(Node node, Wanted wanted);

  SearchState& state_;
  const Graph& graph_;
  const Partition& partition_;
  PathFinder paths_;
  // Every piece of an island that has lost a node since it was last known whole holds one of these.
  NodeSet loose_ends_;
  std::vector<int> branches_to_;
};

}  // namespace gridsplit
