#include "islanding/rerouting/surplus_set.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "gridsplit/grid.hpp"

namespace gridsplit {
namespace {

IslandBits only(Label island) { return IslandBits{1} << island; }

void sum_over_subsets(std::vector<double>& by_set) {
  for (std::size_t bit = 1; bit < by_set.size(); bit *= 2) {
    for (std::size_t set = bit; set < by_set.size(); set = (set + 1) | bit) by_set[set] += by_set[set ^ bit];
  }
}

}  // namespace

SurplusSetFinder::SurplusSetFinder(const Graph& graph)
    : graph_(graph),
      generation_mw_(std::size_t{1} << graph.group_count()),
      load_mw_(generation_mw_.size()),
      seen_(graph.size()) {
  region_.reserve(graph.size());
}

void SurplusSetFinder::add_shared(IslandBits islands, double weight_mw) {
  (weight_mw > 0 ? generation_mw_ : load_mw_)[islands] += std::abs(weight_mw);
}

// A chain that leaves a tree is taken as load, and shared with whatever lies at its other end.
void SurplusSetFinder::add_tree_node(Node node, const Labels& tree_of) {
  double weight_mw = graph_.weight_mw(node);
  for (const Arc& arc : graph_.arcs(node)) {
    const Label other = tree_of[arc.head];
    if (other == tree_of[node]) continue;
    weight_mw += arc.slack_mw;
    if (other > tree_of[node]) load_mw_[only(other) | only(tree_of[node])] += 2 * arc.slack_mw;
  }
  add_shared(only(tree_of[node]), weight_mw);
}

// Lists the region in `region_`, and returns the islands that touch it.
IslandBits SurplusSetFinder::add_region(Node start, const Labels& tree_of) {
  IslandBits touching = 0;
  double weight_mw = 0;
  region_.assign(1, start);
  seen_[start] = 1;
  for (std::size_t done = 0; done < region_.size(); ++done) {
    weight_mw += graph_.weight_mw(region_[done]);
    for (const Arc& arc : graph_.arcs(region_[done])) {
      if (tree_of[arc.head] != no_label) {
        touching |= only(tree_of[arc.head]);
        weight_mw -= arc.slack_mw;
      } else if (!seen_[arc.head]) {
        seen_[arc.head] = 1;
        region_.push_back(arc.head);
      }
    }
  }
  add_shared(touching, weight_mw);
  return touching;
}

void SurplusSetFinder::label_enclosed_regions(Labels& tree_of) {
  std::ranges::fill(seen_, 0);
  for (Node node = 0; node < graph_.size(); ++node) {
    if (tree_of[node] != no_label || seen_[node]) continue;
    const IslandBits touching = add_region(node, tree_of);
    if (!std::has_single_bit(touching)) continue;
    for (const Node inside : region_) tree_of[inside] = static_cast<Label>(std::countr_zero(touching));
  }
}

SurplusSetFinder::Result SurplusSetFinder::find(const Labels& tree_of) {
  std::ranges::fill(generation_mw_, 0);
  std::ranges::fill(load_mw_, 0);
  std::ranges::fill(seen_, 0);
  for (Node node = 0; node < graph_.size(); ++node) {
    if (tree_of[node] != no_label) {
      add_tree_node(node, tree_of);
    } else if (!seen_[node]) {
      add_region(node, tree_of);
    }
  }
  sum_over_subsets(generation_mw_);
  sum_over_subsets(load_mw_);
  const auto all = static_cast<IslandBits>(load_mw_.size() - 1);
  Result worst{.imbalance_mw = -unlimited};
  for (IslandBits islands = 1; islands < all; ++islands) {
    // They get the generation that only they touch, and all the load but what only the others touch.
    const double surplus_mw = generation_mw_[islands] - (load_mw_[all] - load_mw_[all ^ islands]);
    const double others_deficit_mw = surplus_mw - (generation_mw_[all] - load_mw_[all]);
    if (surplus_mw + others_deficit_mw > worst.imbalance_mw) worst = {islands, surplus_mw + others_deficit_mw};
  }
  return worst;
}

}  // namespace gridsplit
