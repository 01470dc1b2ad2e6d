#pragma once

#include <optional>
#include <vector>

#include "islanding/model/depth_first_tree.hpp"
#include "islanding/model/graph.hpp"

namespace gridsplit {

/// Two pinned nodes of one group that are connected only through nodes pinned to other groups.
struct Separation {
  Label group;
  Node first;
  Node second;
};

/// Deduces which nodes lie in the same island in every valid split.
class PinPropagator {
 public:
  explicit PinPropagator(const Graph& graph) : graph_(graph), tree_(graph) {}

  /// Pins each node without which a group falls apart, and each that only one group can reach, until none is left.
  /// If it returns a separation, that proves that no valid split has the given pins.
  std::optional<Separation> propagate(Labels& pins);

  /// The nodes of other groups that enclose one of the separation's two nodes. It takes the node with the shorter such
  /// wall, and makes that node `separation.first`.
  std::vector<Node> wall(const Labels& pins, Separation& separation);

 private:
  std::vector<Node> wall_around(Node node, const Labels& pins);

  const Graph& graph_;
  DepthFirstTree tree_;
};

}  // namespace gridsplit
