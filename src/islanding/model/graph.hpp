#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace gridsplit {

/// One bus, or several that always share an island.
using Node = std::int32_t;
inline constexpr Node no_node = -1;

/// The number of a group, which is also that of its island.
using Label = std::int16_t;
inline constexpr Label no_label = -1;
/// A label for each node. As a split, it gives each node's island. As "pins", it gives the group to which a node is
/// pinned, meaning that it must lie in that group's island, and no_label for a free node.
using Labels = std::vector<Label>;

/// How many nodes are pinned to each group.
std::vector<int> count_pins(const Labels& pins, int group_count);

/// The parallel branches from a node to one neighbour.
struct Arc {
  Node head;  ///< The neighbour.
  std::int32_t branches;
  float cut_cost_mw;  ///< What tripping them adds to the objective, besides the imbalance.
  float slack_mw;     ///< In a JunctionGraph: the MW that moving the cut along its chains can shift, either way.
};

/// The same as an Arc, with both ends named, for building a Graph.
struct Edge {
  Node first;
  Node second;
  std::int32_t branches;
  float cut_cost_mw = 0;
  float slack_mw = 0;
};

/// The problem as the search sees it: weighted nodes, some pinned to a group, in compressed adjacency arrays.
class Graph {
 public:
  /// Drops loops and merges parallel edges.
  Graph(int group_count, std::vector<double> weights_mw, Labels pins, const std::vector<Edge>& edges);

  [[nodiscard]] Node size() const { return static_cast<Node>(pins_.size()); }
  [[nodiscard]] int group_count() const { return group_count_; }
  [[nodiscard]] double weight_mw(Node node) const { return weights_mw_[node]; }
  [[nodiscard]] Label pin(Node node) const { return pins_[node]; }
  [[nodiscard]] bool is_pinned(Node node) const { return pins_[node] != no_label; }
  [[nodiscard]] const Labels& pins() const { return pins_; }
  [[nodiscard]] std::int32_t arc_count() const { return first_arc_.back(); }
  [[nodiscard]] std::int32_t first_arc(Node node) const { return first_arc_[node]; }
  [[nodiscard]] std::span<const Arc> arcs(Node node) const {
    return {arcs_.data() + first_arc_[node], arcs_.data() + first_arc_[node + 1]};
  }

  /// All nodes' arcs, and the node that each leaves. One loop over them is much faster than a short one for each node,
  /// whose end the processor cannot predict.
  [[nodiscard]] std::span<const Arc> all_arcs() const { return arcs_; }
  [[nodiscard]] Node tail(std::int32_t arc) const { return tails_[arc]; }

  [[nodiscard]] bool has_cut_costs() const;
  /// The mean absolute weight of the free nodes that have a weight, or 0.
  [[nodiscard]] double mean_free_weight_mw() const;

  void set_weights(std::vector<double> weights_mw) { weights_mw_ = std::move(weights_mw); }

  /// The graph in which each node has become merged_into[node], one of `size` nodes. `pins` replaces this graph's.
  [[nodiscard]] Graph contracted(const std::vector<Node>& merged_into, Node size, const Labels& pins) const;

 private:
  void merge_parallel_arcs();

  int group_count_ = 0;
  std::vector<double> weights_mw_;
  Labels pins_;
  std::vector<std::int32_t> first_arc_;
  std::vector<Arc> arcs_;
  std::vector<Node> tails_;
};

}  // namespace gridsplit
