#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "islanding/model/graph.hpp"
#include "islanding/model/node_set.hpp"

namespace gridsplit {

/// Finds cheapest paths by Dijkstra's search, with the costs on the nodes, so that each node enters the heap once.
class PathFinder {
 public:
  static constexpr float impassable = -1;

  explicit PathFinder(const Graph& graph) : graph_(graph), seen_(graph.size()), previous_(graph.size()) {
    heap_.reserve(graph.size());
    path_.reserve(graph.size());
  }

  /// Finds the cheapest path from the sources to a goal. `cost(node)` is at least 0, or `impassable`.
  /// Returns the goal, or no_node if none is found among the `max_steps` nearest nodes.
  template <typename Cost, typename IsGoal>
  Node search(std::span<const Node> sources, Cost cost, IsGoal is_goal, int max_steps) {
    seen_.clear();
    heap_.clear();
    path_.clear();
    for (const Node source : sources) {
      seen_.insert(source);
      previous_[source] = no_node;
    }
    for (const Node source : sources) {
      if (const Node goal = expand(source, 0, cost, is_goal); goal != no_node) return goal;
    }
    for (int step = 0; step < max_steps && !heap_.empty(); ++step) {
      std::pop_heap(heap_.begin(), heap_.end(), std::greater());
      const auto node = static_cast<Node>(heap_.back() & 0xFFFFFFFFU);
      const auto distance = std::bit_cast<float>(static_cast<std::uint32_t>(heap_.back() >> 32));
      heap_.pop_back();
      if (const Node goal = expand(node, distance, cost, is_goal); goal != no_node) return goal;
    }
    return no_node;
  }

  /// The nodes between the goal and a source, from the goal's side.
  [[nodiscard]] std::span<const Node> path() const { return path_; }
  [[nodiscard]] int nodes_seen() const { return seen_.size(); }

 private:
  template <typename Cost, typename IsGoal>
  Node expand(Node node, float distance, Cost& cost, IsGoal& is_goal) {
    for (const Arc arc : graph_.arcs(node)) {
      if (seen_.contains(arc.head)) continue;
      if (is_goal(arc.head)) {
        for (Node on_path = node; previous_[on_path] != no_node; on_path = previous_[on_path]) path_.push_back(on_path);
        return arc.head;
      }
      seen_.insert(arc.head);
      const float step = cost(arc.head);
      if (step == impassable) continue;
      previous_[arc.head] = node;
      // Distance and node are packed into one integer, which compares faster than a pair. Floats from 0 up sort as
      // their bits do, and the node breaks ties.
      heap_.push_back(std::uint64_t{std::bit_cast<std::uint32_t>(distance + step)} << 32 |
                      static_cast<std::uint32_t>(arc.head));
      std::push_heap(heap_.begin(), heap_.end(), std::greater());
    }
    return no_node;
  }

  const Graph& graph_;
  NodeSet seen_;
  std::vector<Node> previous_;
  std::vector<std::uint64_t> heap_;
  std::vector<Node> path_;
};

}  // namespace gridsplit
