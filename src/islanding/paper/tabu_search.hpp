#pragma once

#include <cstdint>
#include <vector>

#include "islanding/paper/move_list.hpp"
#include "islanding/search/best_splits.hpp"
#include "islanding/search/piece_finder.hpp"

namespace gridsplit {

/// The paper's algorithm, which improves a split by single moves. An iteration makes the cheapest allowed move of a
/// boundary node to an island next to it, even if the cost rises. A node that has moved is tabu for the tenure, unless
/// its move would beat the best split so far. It takes along the nodes that are connected only through it, so every
/// iteration leaves a valid split.
class TabuSearch {
 public:
  TabuSearch(const Graph& graph, const Labels& first_split, int tenure, Budget& budget);

  /// Offers each split on the way to `best_splits`.
  void run_until_spent(BestSplits& best_splits);

  [[nodiscard]] const Partition& partition() const { return partition_; }

 private:
  struct NodeHistory {
    std::int64_t tabu_until = 0;
    std::int64_t blocked_until = 0;  // Its group needs it, so it is not tried again until then.
    double frequency_penalty_mw = 0;
  };

  void release_blocked_nodes();
  void list_moves_of(std::span<const Node> nodes);
  void relist_around_moved_nodes();
  void step(double aspiration_mw);
  const BoundaryMove* cheapest_move(double aspiration_mw);
  bool move_if_group_stays_connected(Node node, Label to);

  const Graph& graph_;
  Budget& budget_;
  Partition partition_;
  PieceFinder pieces_;
  int tenure_;
  double penalty_per_move_mw_;
  std::int64_t iteration_ = 0;
  std::vector<NodeHistory> history_;
  std::vector<Node> moving_;   // The node being moved, and those connected only through it.
  std::vector<Node> blocked_;  // Those left off the list of moves, oldest first.
  NodeSet changed_;
  MoveList candidates_;
};

}  // namespace gridsplit
