#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include "islanding/model/graph.hpp"
#include "islanding/start/path_finder.hpp"

namespace gridsplit {

/// For each group, a tree of nodes that connects its pins. The trees may overlap, and can be routed again one by one.
class GroupTrees {
 public:
  /// Each tree starts as the nodes that have its label, whether or not they are connected.
  GroupTrees(const Graph& graph, const Labels& labels);

  [[nodiscard]] std::span<const Node> tree(Label group) const { return trees_[group]; }
  [[nodiscard]] int trees_on(Node node) const { return trees_on_node_[node]; }
  [[nodiscard]] bool overlaps(Label group) const {
    return std::ranges::any_of(trees_[group], [&](Node node) { return trees_on_node_[node] > 1; });
  }
  /// The node visits so far.
  [[nodiscard]] std::int64_t work() const { return work_; }

  /// Takes out of the group's tree the nodes that another tree has too, those for which `is_dropped(node)`, and the
  /// dead ends that this leaves. Then it joins the pieces by cheapest paths, with costs as for PathFinder. While the
  /// costs are asked, trees_on() does not count this tree. The group must be able to connect.
  template <typename IsDropped, typename NodeCost, typename ArcCost>
  void reroute(Label group, IsDropped is_dropped, NodeCost node_cost, ArcCost arc_cost) {
    for (const Node node : trees_[group]) {
      if (--trees_on_node_[node] == 0 && (graph_.is_pinned(node) || !is_dropped(node))) piece_of_[node] = unknown_piece;
    }
    prune_dead_ends(trees_[group]);
    find_pieces(trees_[group]);
    const auto cost = [&](Node node) { return graph_.is_pinned(node) ? PathFinder::impassable : node_cost(node); };
    const auto is_in_a_piece = [&](Node node) { return piece_of_[node] != no_piece; };
    int joined = 0;
    for (std::size_t left = pieces_.size(); left > 1; --left) {
      take_smallest_piece();  // Which keeps each path search short.
      const Node goal = paths_.search(nodes_, cost, arc_cost, is_in_a_piece, graph_.arc_count());
      if (goal == no_node) throw std::logic_error("a group that can connect found no route");
      joined = piece_of_[goal];
      join_to(joined);
    }
    replace_tree(group, joined);
  }

 private:
  static constexpr int no_piece = -1;
  static constexpr int unknown_piece = -2;  // The node stays in the tree, but its piece is not known yet.

  struct Piece {
    Node first = no_node;  // The others follow by `next_in_piece_`.
    int size = 0;
  };

  void prune_dead_ends(std::span<const Node> tree);
  void find_pieces(std::span<const Node> tree);
  void add_to_piece(int piece, Node node);
  void queue_piece(int piece);
  void take_smallest_piece();
  void join_to(int piece);
  void replace_tree(Label group, int piece);

  const Graph& graph_;
  PathFinder paths_;
  std::vector<std::vector<Node>> trees_;
  std::vector<int> trees_on_node_;
  std::int64_t work_ = 0;
  // The rest serves the tree that is being routed.
  std::vector<int> piece_of_;
  std::vector<Node> next_in_piece_;
  std::vector<int> degree_;
  std::vector<Piece> pieces_;
  std::vector<std::pair<int, int>> pieces_by_size_;  // A heap.
  std::vector<Node> nodes_;
};

}  // namespace gridsplit
