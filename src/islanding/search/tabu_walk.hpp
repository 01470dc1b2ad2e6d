#pragma once

#include <cstdint>
#include <vector>

#include "islanding/search/move_list.hpp"
#include "islanding/search/search_state.hpp"

namespace gridsplit {

/// Tabu search proper. An iteration makes the cheapest allowed move of a boundary node to an island next to it, even
/// uphill. A node that has moved is tabu for the tenure, unless its move would beat the best split of the walk. It
/// takes along whatever hangs on it, so every iteration leaves a valid split.
class TabuWalk {
 public:
  TabuWalk(SearchState& state, int tenure);

  /// Walks the whole boundary until the budget is spent.
  void roam();

  /// Walks until `patience` iterations in a row have found nothing better, then goes back to the best split seen.
  void descend(int patience);
  /// The same, only next to the state's moves so far, and never more than `max_rise_mw` above the best.
  void descend_near_moves(int patience, double max_rise_mw);

 private:
  struct Memory {
    std::int64_t tabu_until = 0;
    std::int64_t parked_until = 0;
    double surcharge_mw = 0;
  };

  void start_walk();
  void unpark_due();
  void list_moves_of(std::span<const Node> nodes);
  void relist_around(std::span<const SearchState::Move> moves);
  void descend_listed(int patience, double max_rise_mw);
  bool step(double aspiration_mw, double max_change_mw);
  const BoundaryMove* cheapest_move(double aspiration_mw, double max_change_mw);
  bool move_with_followers(Node node, Label to);

  SearchState& state_;
  const Graph& graph_;
  const Partition& partition_;
  int tenure_;
  std::int64_t now_ = 0;
  std::vector<Memory> memory_;
  std::vector<Node> followers_;
  std::vector<Node> parked_;  // Oldest first, off the list.
  NodeSet changed_;
  MoveList listed_;
};

}  // namespace gridsplit
