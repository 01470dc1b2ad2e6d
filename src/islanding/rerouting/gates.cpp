#include "islanding/rerouting/gates.hpp"

#include <algorithm>
#include <functional>

namespace gridsplit {

GateFinder::GateFinder(const Graph& graph)
    : graph_(graph), side_(graph.size()), parent_(graph.size()), paid_mw_(graph.size()), profit_mw_(graph.size()) {
  order_.reserve(graph.size());
  walls_by_toll_.reserve(graph.size());
  gates_.reserve(graph.size());
}

void GateFinder::reach_from(Node node, std::span<const float> tolls_mw) {
  const Side side = side_[node] == Side::within_reach ? Side::within_reach : Side::behind_wall;
  for (const Arc& arc : graph_.arcs(node)) {
    if (parent_[arc.head] != no_node) continue;
    parent_[arc.head] = node;
    paid_mw_[arc.head] = paid_mw_[node];
    if (side_[arc.head] == Side::wall) {
      paid_mw_[arc.head] += tolls_mw[arc.head];
      walls_by_toll_.emplace_back(paid_mw_[arc.head], arc.head);
      std::push_heap(walls_by_toll_.begin(), walls_by_toll_.end(), std::greater());
    } else {
      side_[arc.head] = side;
      order_.push_back(arc.head);
    }
  }
}

// Dijkstra's search, in which only the walls' nodes cost anything, and so need the heap.
void GateFinder::grow_paths(std::span<const float> tolls_mw) {
  for (std::size_t done = 0; done < order_.size(); ++done) {
    reach_from(order_[done], tolls_mw);
    if (done + 1 < order_.size() || walls_by_toll_.empty()) continue;
    std::pop_heap(walls_by_toll_.begin(), walls_by_toll_.end(), std::greater());
    order_.push_back(walls_by_toll_.back().second);
    walls_by_toll_.pop_back();
  }
}

// Each MW of load that changes sides cancels one MW of surplus and one of deficit. The node brings the whole of its
// chains to the walls, and none of those that are within reach already.
double GateFinder::own_profit_mw(Node node) const {
  double load_mw = -graph_.weight_mw(node);
  for (const Arc& arc : graph_.arcs(node)) {
    if (side_[arc.head] == Side::wall) load_mw += arc.slack_mw;
    if (side_[arc.head] == Side::within_reach) load_mw -= arc.slack_mw;
  }
  return 2 * load_mw;
}

std::span<const GateFinder::Gate> GateFinder::find(const Labels& tree_of, IslandBits with_surplus,
                                                   std::span<const float> tolls_mw) {
  order_.clear();
  for (Node node = 0; node < graph_.size(); ++node) {
    const bool is_start = tree_of[node] != no_label && has_island(with_surplus, tree_of[node]);
    side_[node] = is_start ? Side::within_reach : (tree_of[node] == no_label ? Side::unseen : Side::wall);
    parent_[node] = is_start || graph_.is_pinned(node) ? node : no_node;
    paid_mw_[node] = 0;
    if (is_start) order_.push_back(node);
  }
  grow_paths(tolls_mw);
  std::erase_if(order_, [&](Node node) { return side_[node] == Side::within_reach; });

  // A wall's own load is left out, as its tree already shuns that.
  for (const Node node : order_) profit_mw_[node] = side_[node] == Side::wall ? -tolls_mw[node] : own_profit_mw(node);
  const auto has_parent = [&](Node node) { return side_[parent_[node]] != Side::within_reach; };
  std::for_each(order_.rbegin(), order_.rend(), [&](Node node) {
    if (has_parent(node)) profit_mw_[parent_[node]] += std::max(profit_mw_[node], 0.0);
  });
  gates_.clear();
  for (const Node node : order_) {
    if (has_parent(node)) profit_mw_[node] = std::min(profit_mw_[node], profit_mw_[parent_[node]]);
    if (side_[node] == Side::wall && profit_mw_[node] > 0) gates_.push_back({node, profit_mw_[node]});
  }
  return gates_;
}

}  // namespace gridsplit
