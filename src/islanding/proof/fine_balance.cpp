#include "islanding/proof/fine_balance.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "islanding/proof/connectivity.hpp"

namespace gridsplit {
namespace {

// Their 65,536 subsets lie closer together than any usual tolerance, and listing them takes microseconds.
constexpr std::size_t max_moves_combined = 16;
// A short border has few moves, so an island may need several sets of them.
constexpr int attempts_per_island = 4;
// Islands are ranked by their border's length times this plus a random fraction.
constexpr double fixed_share_of_rank = 0.5;
// Each move gets a random discount, so that a balanced split keeps changing and can drift to one with fewer branches.
constexpr double max_branch_discount = 1;

}  // namespace

FineBalance::FineBalance(const Graph& graph, Random& random)
    : graph_(graph), random_(random), roots_(island_roots(graph)), island_order_(graph.group_count()) {
  std::iota(island_order_.begin(), island_order_.end(), 0);
}

std::int64_t FineBalance::rebalance(Labels& split, double slack_mw) {
  work_ = 0;
  order_islands(split);
  is_settled_.assign(graph_.group_count(), 0);
  for (int place = graph_.group_count() - 1; place > 0; --place) {
    for (int attempt = 0; attempt < attempts_per_island; ++attempt) {
      if (balance_island(island_order_[place], split, slack_mw)) break;
    }
    is_settled_[island_order_[place]] = 1;
  }
  return work_;
}

// An order in which each island borders on an earlier one, if any. They are balanced from the last to the first, so
// those with short borders, which have little choice, come late in it.
void FineBalance::order_islands(const Labels& split) {
  std::vector<GroupSet> neighbours(graph_.group_count());
  std::vector<double> border_lengths(graph_.group_count());
  for (Node node = 0; node < graph_.size(); ++node) {
    if (graph_.is_pinned(node)) continue;
    for (const Arc arc : graph_.arcs(node)) {
      if (split[node] == split[arc.head]) continue;
      ++border_lengths[split[node]];
      ++border_lengths[split[arc.head]];
      neighbours[split[node]] |= only(split[arc.head]);
      neighbours[split[arc.head]] |= only(split[node]);
    }
  }
  for (double& length : border_lengths) length *= fixed_share_of_rank + random_.fraction();
  std::ranges::stable_sort(island_order_, std::greater(), [&](Label island) { return border_lengths[island]; });
  GroupSet bordering = 0;
  for (auto next = island_order_.begin(); next != island_order_.end(); bordering |= neighbours[*next++]) {
    const auto found =
        std::find_if(next, island_order_.end(), [&](Label island) { return (bordering & only(island)) != 0; });
    if (found != island_order_.end()) std::iter_swap(next, found);
  }
  work_ += graph_.size() / 2;
}

// Returns whether the island ends within the slack.
bool FineBalance::balance_island(Label island, Labels& split, double slack_mw) {
  find_border(island, split);
  parents_.assign(graph_.size(), no_node);
  carries_pin_.assign(graph_.size(), 0);
  roles_.assign(graph_.size(), Role::none);
  moves_.clear();
  effects_.clear();
  for (std::size_t left = border_.size(); left > 0 && moves_.size() < max_moves_combined; --left) {
    const auto [node, neighbour] = std::exchange(border_[random_.below(left)], border_[left - 1]);
    if (parents_[node] == no_node) grow_tree(split[node], split);
    try_move(node, neighbour, island, split);
  }
  double surplus_mw = 0;
  for (Node node = 0; node < graph_.size(); ++node) surplus_mw += split[node] == island ? graph_.weight_mw(node) : 0;
  const std::uint32_t chosen = subset_sums_.nearest(effects_, -surplus_mw, slack_mw);
  for (std::size_t place = 0; place < moves_.size(); ++place) {
    if ((chosen & effects_[place].items) == 0) continue;
    collect_subtree(moves_[place].node);
    for (const Node node : nodes_) split[node] = moves_[place].to;
    surplus_mw += effects_[place].mw;
  }
  work_ += graph_.size() / 2 + subset_sums_.listed() / 2;
  return std::abs(surplus_mw) <= slack_mw;
}

// Lists each free node with each neighbour across the border between the island and those not yet settled.
void FineBalance::find_border(Label island, const Labels& split) {
  border_.clear();
  is_on_border_.assign(graph_.size(), 0);
  for (Node node = 0; node < graph_.size(); ++node) {
    if (split[node] != island) continue;
    for (const Arc arc : graph_.arcs(node)) {
      if (split[arc.head] == island || is_settled_[split[arc.head]]) continue;
      for (const auto& [one, other] : {std::pair(node, arc.head), std::pair(arc.head, node)}) {
        if (graph_.is_pinned(one)) continue;
        border_.emplace_back(one, other);
        is_on_border_[one] = 1;
      }
    }
  }
}

// The tree passes through the border's nodes only where it must, so that most of them can move alone.
void FineBalance::grow_tree(Label island, const Labels& split) {
  nodes_.assign(1, parents_[roots_[island]] = roots_[island]);
  deferred_.clear();
  for (std::size_t done = 0; done < nodes_.size(); ++done) {
    for (const Arc arc : graph_.arcs(nodes_[done])) {
      if (split[arc.head] != island || parents_[arc.head] != no_node) continue;
      parents_[arc.head] = nodes_[done];
      (is_on_border_[arc.head] ? deferred_ : nodes_).push_back(arc.head);
    }
    if (done + 1 < nodes_.size() || deferred_.empty()) continue;
    nodes_.push_back(std::exchange(deferred_[random_.below(deferred_.size())], deferred_.back()));
    deferred_.pop_back();
  }
  for (std::size_t left = nodes_.size(); left > 0; --left) {
    const Node node = nodes_[left - 1];
    if (graph_.is_pinned(node) || carries_pin_[node]) carries_pin_[node] = carries_pin_[parents_[node]] = 1;
  }
  work_ += std::ssize(nodes_) / 2;
}

void FineBalance::collect_subtree(Node node) {
  nodes_.assign(1, node);
  for (std::size_t done = 0; done < nodes_.size(); ++done) {
    for (const Arc arc : graph_.arcs(nodes_[done])) {
      if (parents_[arc.head] == nodes_[done]) nodes_.push_back(arc.head);
    }
  }
  work_ += 1 + std::ssize(nodes_);
}

// Adds the move unless it clashes with an earlier one, so that every subset of the moves leaves the islands connected.
void FineBalance::try_move(Node node, Node neighbour, Label island, const Labels& split) {
  if (carries_pin_[node] || roles_[node] != Role::none || roles_[neighbour] == Role::moves) return;
  collect_subtree(node);
  if (std::ranges::any_of(nodes_, [&](Node member) { return roles_[member] != Role::none; })) return;
  roles_[neighbour] = Role::stays;
  for (const Node member : nodes_) roles_[member] = Role::moves;
  int added_branches = 0;
  SubsetSums::Sum effect{.items = std::uint32_t{1} << moves_.size()};
  for (const Node member : nodes_) {
    effect.mw += split[node] == island ? -graph_.weight_mw(member) : graph_.weight_mw(member);
    for (const Arc arc : graph_.arcs(member)) {
      if (split[arc.head] == split[neighbour]) added_branches -= arc.branches;
      if (split[arc.head] == split[node] && roles_[arc.head] != Role::moves) added_branches += arc.branches;
    }
  }
  effect.branches = static_cast<float>(added_branches - max_branch_discount * random_.fraction());
  moves_.push_back({node, split[neighbour]});
  effects_.push_back(effect);
}

}  // namespace gridsplit
