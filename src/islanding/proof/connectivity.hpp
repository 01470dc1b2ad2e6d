#pragma once

#include <vector>

#include "islanding/proof/trail.hpp"

namespace gridsplit {

/// For each group, the pinned node with the most neighbours.
std::vector<Node> island_roots(const Graph& graph);

/// For each node, the groups whose roots reach it without passing another group's pins.
std::vector<GroupSet> reachable_islands(const Graph& graph);

/// The rule that islands are connected: a node cannot join an island if a wall of nodes that cannot join it either
/// parts it from the island's root.
///
/// Each group keeps a tree over the nodes that it may still take, and mends it where a node drops out. The trees need
/// no undoing, as a node's parent never drops out at an earlier level than the node.
class Connectivity {
 public:
  Connectivity(const Graph& graph, Trail& trail, std::int64_t& steps);

  /// Returns false on a conflict.
  bool propagate();
  /// Appends the literals of the wall, none of which could be left out.
  void explain(int cut_off_part, std::vector<Literal>& causes);
  void undo();

 private:
  struct CutOffPart {
    Label group;
    Node node;
    int place;  // The size of the trail when it was found.
    std::vector<Literal> wall;
  };

  std::span<Node> parents(Label group) { return std::span(parents_).subspan(group * graph_.size(), graph_.size()); }
  void find_orphans(Label group);
  void adopt_orphans(Label group);
  bool exclude_part(Label group, Node start);
  void find_wall(CutOffPart& part);

  const Graph& graph_;
  Trail& trail_;
  std::int64_t& steps_;
  std::vector<Node> roots_;
  std::vector<Node> parents_;
  std::vector<std::vector<Node>> dropped_;  // By group, since its tree was last mended.
  std::vector<CutOffPart> parts_;           // Those beyond `part_count_` are buffers to use again.
  int part_count_ = 0;
  int done_ = 0;
  std::vector<Node> orphans_;
  std::vector<std::uint8_t> is_orphan_;
  std::vector<Node> pending_;
  std::vector<std::uint8_t> marks_;
};

}  // namespace gridsplit
