#pragma once

#include <cstdint>
#include <vector>

#include "islanding/search/search_state.hpp"

namespace gridsplit {

/// Moves one boundary node at a time to an island next to it. It takes along the nodes that are connected only through
/// it, and stays where its group needs it, so every move leaves a valid split.
class SingleMoves {
 public:
  SingleMoves(SearchState& state, int tenure);

  /// Tries a random move, and keeps it as in simulated annealing. A node that has moved so is tabu for the tenure,
  /// counted in tries. Returns whether the split has changed.
  bool try_random();

  /// Makes the moves that lower the cost next to the state's moves so far, and next to those in turn. Commits nothing.
  void repair();

  /// The same along the whole boundary.
  void repair_everywhere();

  /// Makes the moves that lower the cost anywhere, and commits them.
  void descend();

 private:
  struct Estimate {
    double change_mw = 0;
    int own_neighbours = 0;  // With fewer than two, the node connects nothing.
  };

  Estimate estimate(Node node, Label to);
  bool move_if_group_stays_connected(Node node, Label to, const Estimate& estimate);
  void move_if_cheaper(Node node);

  SearchState& state_;
  const Graph& graph_;
  const Partition& partition_;
  int tenure_;
  std::int64_t tries_ = 0;
  std::vector<std::int64_t> tabu_until_;
  std::vector<Node> leaving_;
  NodeSet to_repair_;
};

}  // namespace gridsplit
