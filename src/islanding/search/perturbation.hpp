#pragma once

#include <vector>

#include "islanding/search/search_state.hpp"
#include "islanding/start/path_finder.hpp"

namespace gridsplit {

/// A random change of the split that single moves cannot make, to leave a local optimum. One island takes a short chain
/// of nodes from its neighbours, even across a path that another group needs. That group is reconnected along a new
/// path, which may in turn cut a third: an ejection chain.
class Perturbation {
 public:
  explicit Perturbation(SearchState& state);

  /// Perturbs a random place of the boundary. Returns false if an island could not be reconnected; the caller must then
  /// undo the moves.
  bool apply();

 private:
  struct ChainStart {
    Node node;
    Label taker;
  };

  ChainStart choose_chain_start();
  void take_chain();
  void take(Node node, Label to);
  bool reconnect_islands();
  void move_to_neighbour(std::span<const Node> piece, Label from);
  bool reconnect(std::span<const Node> piece, Label island);
  template <typename Wanted>
  Node random_neighbour(Node node, Wanted wanted);

  SearchState& state_;
  const Graph& graph_;
  const Partition& partition_;
  PathFinder paths_;
  // The neighbours of the nodes that islands have lost. Every piece that may be cut off holds one of them.
  NodeSet seeds_;
  std::vector<int> branches_to_island_;
};

}  // namespace gridsplit
