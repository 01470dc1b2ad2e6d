#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "grid/hash_bits.hpp"
#include "islanding/model/graph.hpp"
#include "islanding/model/node_set.hpp"

namespace gridsplit {

/// Each node's island, with the islands' surpluses, the cut and the boundary kept up to date move by move. It does not
/// check that the islands stay connected.
///
/// In a JunctionGraph, two islands can shift surplus between them up to the slack of the arcs that part them. The
/// surpluses include such shifts, and are right only once even_out() has seen each pair whose slack has changed.
class Partition {
 public:
  Partition(const Graph& graph, const Labels& labels);

  [[nodiscard]] const Graph& graph() const { return graph_; }
  [[nodiscard]] const Labels& labels() const { return labels_; }
  [[nodiscard]] Label label(Node node) const { return labels_[node]; }
  [[nodiscard]] double surplus_mw(Label island) const { return surplus_mw_[island]; }
  [[nodiscard]] std::span<const double> surpluses_mw() const { return surplus_mw_; }
  /// The plain sum of the island's weights.
  [[nodiscard]] double unshifted_surplus_mw(Label island) const { return unshifted_surplus_mw_[island]; }
  [[nodiscard]] int cut_branches() const { return cut_branches_; }
  [[nodiscard]] double cut_cost_mw() const { return cut_cost_mw_; }
  [[nodiscard]] int pin_count(Label island) const { return pin_count_[island]; }
  /// The free nodes next to another island.
  [[nodiscard]] const NodeSet& boundary() const { return boundary_; }
  [[nodiscard]] bool touches_another_island(Node node) const { return external_arcs_[node] != 0; }
  /// Equal labels have the same one.
  [[nodiscard]] std::uint64_t hash() const { return hash_; }

  [[nodiscard]] double slack_mw(Label one, Label other) const {
    return pairs_[index_of(one, other)].slack_mw + pairs_[index_of(other, one)].slack_mw;
  }
  /// The part of one island's surplus that has been shifted to it from the other.
  [[nodiscard]] double shifted_mw(Label one, Label other) const { return pairs_[index_of(one, other)].shifted_mw; }

  [[nodiscard]] double imbalance_mw() const {
    double sum_mw = 0;
    for (const double surplus_mw : surplus_mw_) sum_mw += std::abs(surplus_mw);
    return sum_mw;
  }

  [[nodiscard]] double objective_mw() const { return imbalance_mw() + cut_cost_mw_; }

  void move(Node node, Label to) {
    const Label from = labels_[node];
    labels_[node] = to;
    hash_ += static_cast<std::uint64_t>(to - from) * hash_bits(node + 1);
    surplus_mw_[from] -= graph_.weight_mw(node);
    surplus_mw_[to] += graph_.weight_mw(node);
    unshifted_surplus_mw_[from] -= graph_.weight_mw(node);
    unshifted_surplus_mw_[to] += graph_.weight_mw(node);
    IslandPair* const pairs_of_from = &pairs_[index_of(from, 0)];
    IslandPair* const pairs_of_to = &pairs_[index_of(to, 0)];
    int newly_cut_arcs = 0;
    for (const Arc& arc : graph_.arcs(node)) {
      const Label neighbour = labels_[arc.head];
      const int newly_cut = static_cast<int>(neighbour == from) - static_cast<int>(neighbour == to);
      pairs_of_from[neighbour].slack_mw -= arc.slack_mw;
      pairs_of_to[neighbour].slack_mw += arc.slack_mw;
      cut_branches_ += newly_cut * arc.branches;
      cut_cost_mw_ += newly_cut * static_cast<double>(arc.cut_cost_mw);
      newly_cut_arcs += newly_cut;
      add_external_arcs(arc.head, newly_cut);
    }
    add_external_arcs(node, newly_cut_arcs);
  }

  /// Brings the two islands' surpluses as close together as their slack allows. Repeated over all pairs, this tends to
  /// the least imbalance.
  void even_out(Label one, Label other) {
    const double limit_mw = slack_mw(one, other);
    const double before_mw = shifted_mw(one, other);
    const double wanted_mw = before_mw + (surplus_mw_[other] - surplus_mw_[one]) / 2;
    const double after_mw = std::min(std::max(wanted_mw, -limit_mw), limit_mw);
    pairs_[index_of(one, other)].shifted_mw = after_mw;
    pairs_[index_of(other, one)].shifted_mw = -after_mw;
    surplus_mw_[one] += after_mw - before_mw;
    surplus_mw_[other] -= after_mw - before_mw;
  }

 private:
  struct IslandPair {
    double slack_mw = 0;  // Only its sum over the pair's two orders has a meaning, so a move need update only one.
    double shifted_mw = 0;
  };

  [[nodiscard]] int index_of(Label one, Label other) const { return one * graph_.group_count() + other; }

  void add_external_arcs(Node node, int change) {
    const int before = external_arcs_[node];
    external_arcs_[node] += change;
    if ((before == 0) == (before + change == 0) || graph_.is_pinned(node)) return;
    if (before == 0) {
      boundary_.insert(node);
    } else {
      boundary_.erase(node);
    }
  }

  const Graph& graph_;
  Labels labels_;
  std::vector<double> surplus_mw_;
  std::vector<double> unshifted_surplus_mw_;
  std::vector<IslandPair> pairs_;
  std::vector<int> pin_count_;
  std::vector<int> external_arcs_;
  NodeSet boundary_;
  int cut_branches_ = 0;
  double cut_cost_mw_ = 0;
  std::uint64_t hash_ = 0;
};

}  // namespace gridsplit
