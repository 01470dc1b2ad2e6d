#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <functional>
#include <limits>
#include <span>
#include <vector>

#include "islanding/model/graph.hpp"

namespace gridsplit {

/// Finds cheapest paths by Dijkstra's search, with costs on the nodes and on the arcs.
class PathFinder {
 public:
  static constexpr float impassable = -1;

  explicit PathFinder(const Graph& graph) : graph_(graph), visits_(graph.size()) {
    heap_.reserve(graph.arc_count());
    path_.reserve(graph.size());
  }

  /// Finds the cheapest path from the sources to a goal. `node_cost(node)` is at least 0, or `impassable`, and is asked
  /// once for each node. `arc_cost(tail, arc)` is at least 0. Returns the goal, or no_node if none is next to the
  /// `max_steps` nearest nodes.
  template <typename NodeCost, typename ArcCost, typename IsGoal>
  Node search(std::span<const Node> sources, NodeCost node_cost, ArcCost arc_cost, IsGoal is_goal, int max_steps) {
    ++search_number_;
    heap_.clear();
    path_.clear();
    nearest_goal_ = {};
    nodes_seen_ = static_cast<int>(sources.size());
    for (const Node source : sources) visits_[source] = {search_number_, 0, impassable, no_node};
    for (const Node source : sources) expand(source, 0, node_cost, arc_cost, is_goal);
    for (int step = 0; step < max_steps && !heap_.empty(); ++step) {
      const auto node = static_cast<Node>(heap_.front() & 0xFFFFFFFFU);
      const auto distance = std::bit_cast<float>(static_cast<std::uint32_t>(heap_.front() >> 32));
      if (distance >= nearest_goal_.distance) break;
      std::pop_heap(heap_.begin(), heap_.end(), std::greater());
      heap_.pop_back();
      if (distance == visits_[node].distance) expand(node, distance, node_cost, arc_cost, is_goal);
    }
    if (nearest_goal_.node == no_node) return no_node;
    for (Node node = nearest_goal_.previous; visits_[node].previous != no_node; node = visits_[node].previous)
      path_.push_back(node);
    return nearest_goal_.node;
  }

  /// The nodes between the goal and a source, from the goal's side.
  [[nodiscard]] std::span<const Node> path() const { return path_; }
  [[nodiscard]] int nodes_seen() const { return nodes_seen_; }

 private:
  static constexpr float not_reached = std::numeric_limits<float>::infinity();

  struct Visit {
    std::int64_t search_number = 0;  // The other fields count only in that search, so they need no clearing.
    float distance = 0;
    float cost = 0;
    Node previous = no_node;
  };

  struct Goal {
    Node node = no_node;
    Node previous = no_node;
    float distance = not_reached;
  };

  template <typename NodeCost, typename ArcCost, typename IsGoal>
  void expand(Node node, float distance, NodeCost& node_cost, ArcCost& arc_cost, IsGoal& is_goal) {
    for (const Arc& arc : graph_.arcs(node)) {
      Visit& next = visits_[arc.head];
      if (next.search_number != search_number_) {
        if (is_goal(arc.head)) {
          const float to_goal = distance + arc_cost(node, arc);
          if (to_goal < nearest_goal_.distance) nearest_goal_ = {arc.head, node, to_goal};
          continue;
        }
        next = {search_number_, not_reached, node_cost(arc.head), no_node};
        ++nodes_seen_;
      }
      if (next.cost == impassable) continue;
      const float to_next = distance + next.cost + arc_cost(node, arc);
      if (to_next >= std::min(next.distance, nearest_goal_.distance)) continue;
      next.distance = to_next;
      next.previous = node;
      // Distance and node are packed into one integer, which compares faster than a pair. Floats from 0 up sort as
      // their bits do, and the node breaks ties.
      heap_.push_back(std::uint64_t{std::bit_cast<std::uint32_t>(to_next)} << 32 |
                      static_cast<std::uint32_t>(arc.head));
      std::push_heap(heap_.begin(), heap_.end(), std::greater());
    }
  }

  const Graph& graph_;
  std::vector<Visit> visits_;
  std::vector<std::uint64_t> heap_;
  std::vector<Node> path_;
  Goal nearest_goal_;
  std::int64_t search_number_ = 0;
  int nodes_seen_ = 0;
};

}  // namespace gridsplit
