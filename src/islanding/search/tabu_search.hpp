#pragma once

#include <cstdint>
#include <vector>

#include "islanding/search/move_list.hpp"
#include "islanding/search/search_state.hpp"

namespace gridsplit {

/// Improves a split by single moves. An iteration makes the cheapest allowed move of a boundary node to an island next
/// to it, even if the cost rises. A node that has moved is tabu for the tenure, unless its move would beat the best
/// split of the run. It takes along the nodes that are connected only through it, so every iteration leaves a valid
/// split.
class TabuSearch {
 public:
  TabuSearch(SearchState& state, int tenure);

  /// Searches the whole boundary until the budget is spent: the paper's algorithm.
  void run_until_spent();

  /// Searches until `max_idle_iterations` iterations in a row have found nothing better, then goes back to the best
  /// split seen.
  void descend(int max_idle_iterations);
  /// The same, only next to the state's moves so far, and never more than `max_rise_mw` above the best.
  void descend_near_moves(int max_idle_iterations, double max_rise_mw);

 private:
  struct NodeHistory {
    std::int64_t tabu_until = 0;
    std::int64_t blocked_until = 0;  // Its group needs it, so it is not tried again until then.
    double frequency_penalty_mw = 0;
  };

  void start_run();
  void release_blocked_nodes();
  void list_moves_of(std::span<const Node> nodes);
  void relist_around(std::span<const SearchState::Move> moves);
  void descend_listed(int max_idle_iterations, double max_rise_mw);
  bool step(double aspiration_mw, double max_change_mw);
  const BoundaryMove* cheapest_move(double aspiration_mw, double max_change_mw);
  bool move_if_group_stays_connected(Node node, Label to);

  SearchState& state_;
  const Graph& graph_;
  const Partition& partition_;
  int tenure_;
  std::int64_t iteration_ = 0;
  std::vector<NodeHistory> history_;
  std::vector<Node> moving_;   // The node being moved, and those connected only through it.
  std::vector<Node> blocked_;  // Those left off the list of moves, oldest first.
  NodeSet changed_;
  MoveList candidates_;
};

}  // namespace gridsplit
