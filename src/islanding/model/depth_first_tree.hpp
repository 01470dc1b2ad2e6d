#pragma once

#include <limits>
#include <span>
#include <vector>

#include "islanding/model/graph.hpp"

namespace gridsplit {

/// A depth-first search that finds articulation nodes, whose loss would cut others off (Hopcroft and Tarjan, 1973).
class DepthFirstTree {
 public:
  explicit DepthFirstTree(const Graph& graph) : graph_(graph), visit_numbers_(graph.size()), visits_(graph.size()) {}

  /// A node that was reached. Visits are numbered from the root's 0, each after its parent.
  struct Visit {
    Node node;
    int parent;
    int low_link;   ///< The lowest visit number among the neighbours of its subtree.
    int pin_count;  ///< The pinned nodes in its subtree.
    const Arc* next_arc;

    /// Whether every path from the subtree to the root passes the parent.
    [[nodiscard]] bool is_cut_off_without_parent() const { return low_link >= parent; }
  };

  /// Explores from the root, through the free nodes and those pinned to `group`; with no_label, through all.
  std::span<const Visit> grow(Node root, const Labels& pins, Label group);

  [[nodiscard]] bool reached(Node node) const {
    return visit_numbers_[node] != unvisited && visit_numbers_[node] != barred;
  }

 private:
  static constexpr int unvisited = -1;
  static constexpr int barred = std::numeric_limits<int>::max();

  const Graph& graph_;
  std::vector<int> visit_numbers_;
  std::vector<Visit> visits_;
};

}  // namespace gridsplit
