#pragma once

#include <utility>
#include <vector>

#include "islanding/model/graph.hpp"
#include "islanding/proof/subset_sums.hpp"
#include "islanding/random.hpp"

namespace gridsplit {

/// Removes the last megawatts of imbalance, which takes many moves that offset each other. It balances one island after
/// another by the best subset of the moves across its border, and leaves each alone from then on.
class FineBalance {
 public:
  FineBalance(const Graph& graph, Random& random);

  /// Turns a valid split into another, which may be worse. Each call tries other moves. An island within `slack_mw` of
  /// balance counts as balanced. Returns the work done.
  std::int64_t rebalance(Labels& split, double slack_mw);

 private:
  enum class Role : std::uint8_t { none, moves, stays };

  // A node goes to its neighbour's island, with all that hangs on it in its own island's tree.
  struct Move {
    Node node;
    Label to;
  };

  void order_islands(const Labels& split);
  bool balance_island(Label island, Labels& split, double slack_mw);
  void find_border(Label island, const Labels& split);
  void grow_tree(Label island, const Labels& split);
  void try_move(Node node, Node neighbour, Label island, const Labels& split);
  void collect_subtree(Node node);

  const Graph& graph_;
  Random& random_;
  std::int64_t work_ = 0;
  std::vector<Node> roots_;
  std::vector<Label> island_order_;
  std::vector<std::uint8_t> is_settled_;  // By island.
  std::vector<std::pair<Node, Node>> border_;
  std::vector<std::uint8_t> is_on_border_;
  std::vector<Node> parents_;
  std::vector<std::uint8_t> carries_pin_;
  std::vector<Role> roles_;
  std::vector<Node> nodes_;
  std::vector<Node> deferred_;
  std::vector<Move> moves_;
  std::vector<SubsetSums::Sum> effects_;
  SubsetSums subset_sums_;
};

}  // namespace gridsplit
