#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "islanding/model/graph.hpp"
#include "islanding/model/node_set.hpp"

namespace gridsplit {

/// Each node's island, with the islands' surpluses, the cut and the boundary kept up to date move by move. It does not
/// check that the islands stay connected.
class Partition {
 public:
  Partition(const Graph& graph, const Labels& labels);

  [[nodiscard]] const Graph& graph() const { return graph_; }
  [[nodiscard]] const Labels& labels() const { return labels_; }
  [[nodiscard]] Label label(Node node) const { return labels_[node]; }
  [[nodiscard]] double surplus_mw(Label island) const { return surplus_mw_[island]; }
  [[nodiscard]] std::span<const double> surpluses_mw() const { return surplus_mw_; }
  [[nodiscard]] int cut_branches() const { return cut_branches_; }
  [[nodiscard]] int pin_count(Label island) const { return pin_count_[island]; }
  /// The free nodes next to another island.
  [[nodiscard]] const NodeSet& boundary() const { return boundary_; }
  /// The branches from the node to other islands.
  [[nodiscard]] int external_branches(Node node) const { return external_branches_[node]; }

  [[nodiscard]] double imbalance_mw() const {
    double sum_mw = 0;
    for (const double surplus_mw : surplus_mw_) sum_mw += std::abs(surplus_mw);
    return sum_mw;
  }

  [[nodiscard]] bool has_cut_cost() const { return cut_cost_mw_ != 0; }
  [[nodiscard]] double objective_mw() const { return imbalance_mw() + cut_cost_mw_; }

  void move(Node node, Label to) {
    const Label from = labels_[node];
    labels_[node] = to;
    surplus_mw_[from] -= graph_.weight_mw(node);
    surplus_mw_[to] += graph_.weight_mw(node);
    int cut_change = 0;
    for (const Arc arc : graph_.arcs(node)) {
      const Label neighbour = labels_[arc.head];
      if (neighbour != from && neighbour != to) continue;
      const int change = neighbour == from ? arc.branches : -arc.branches;
      add_external_branches(arc.head, change);
      cut_change += change;
      cut_cost_mw_ += neighbour == from ? arc.cut_cost_mw : -arc.cut_cost_mw;
    }
    add_external_branches(node, cut_change);
    cut_branches_ += cut_change;
  }

 private:
  void add_external_branches(Node node, int change) {
    external_branches_[node] += change;
    if (graph_.is_pinned(node)) return;
    if (external_branches_[node] == 0) {
      boundary_.erase(node);
    } else {
      boundary_.insert(node);
    }
  }

  const Graph& graph_;
  Labels labels_;
  std::vector<double> surplus_mw_;
  std::vector<int> pin_count_;
  std::vector<int> external_branches_;
  NodeSet boundary_;
  int cut_branches_ = 0;
  double cut_cost_mw_ = 0;
};

}  // namespace gridsplit
