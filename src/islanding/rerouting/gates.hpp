#pragma once

#include <span>
#include <utility>
#include <vector>

#include "islanding/rerouting/surplus_set.hpp"

namespace gridsplit {

/// Finds the gates: the nodes of other groups' trees that the islands with a surplus would do well to cross, as more
/// load lies behind them than their tolls cost. It grows a tree of cheapest paths from those islands over the whole
/// graph, and keeps the branches that pay.
class GateFinder {
 public:
  explicit GateFinder(const Graph& graph);

  struct Gate {
    Node node;
    double profit_mw;  ///< The fall in imbalance from the load on the branch, less the tolls.
  };

  /// `tree_of` has no_label for the nodes in no tree. `tolls_mw` is by node, and above 0.
  std::span<const Gate> find(const Labels& tree_of, IslandBits with_surplus, std::span<const float> tolls_mw);

 private:
  enum class Side : std::uint8_t { unseen, within_reach, behind_wall, wall };

  void grow_paths(std::span<const float> tolls_mw);
  void reach_from(Node node, std::span<const float> tolls_mw);
  [[nodiscard]] double own_profit_mw(Node node) const;

  const Graph& graph_;
  std::vector<Side> side_;
  std::vector<Node> parent_;
  std::vector<float> paid_mw_;  // The tolls on the path to each node.
  std::vector<double> profit_mw_;
  std::vector<Node> order_;  // Each node after its parent.
  std::vector<std::pair<float, Node>> walls_by_toll_;
  std::vector<Gate> gates_;
};

}  // namespace gridsplit
