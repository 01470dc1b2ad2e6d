#pragma once

#include <limits>
#include <span>
#include <vector>

#include "islanding/model/graph.hpp"

namespace gridsplit {

/// A depth-first search that finds the nodes on which others hang (Hopcroft and Tarjan, 1973).
class DepthFirstTree {
 public:
  explicit DepthFirstTree(const Graph& graph) : graph_(graph), numbers_(graph.size()), visits_(graph.size()) {}

  /// A node that was reached. Visits are numbered from the root's 0, each after its parent.
  struct Visit {
    Node node;
    int parent;
    int lowest;  ///< The least number next to the subtree.
    int pins;    ///< In the subtree.
    const Arc* next_arc;

    /// Every path from the subtree to the root passes the parent.
    [[nodiscard]] bool hangs_on_parent() const { return lowest >= parent; }
  };

  /// Explores from the root, through the free nodes and those pinned to `group`; with no_label, through all.
  std::span<const Visit> grow(Node root, const Labels& pins, Label group);

  [[nodiscard]] bool reached(Node node) const { return numbers_[node] != unvisited && numbers_[node] != barred; }

 private:
  static constexpr int unvisited = -1;
  static constexpr int barred = std::numeric_limits<int>::max();

  const Graph& graph_;
  std::vector<int> numbers_;
  std::vector<Visit> visits_;
};

}  // namespace gridsplit
