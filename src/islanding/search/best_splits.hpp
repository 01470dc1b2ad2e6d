#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <vector>

#include "gridsplit/plan.hpp"
#include "islanding/model/graph.hpp"
#include "islanding/search/budget.hpp"

namespace gridsplit {

/// A valid split and its score.
struct Split {
  Labels labels;
  double objective_mw = 0;  ///< Its imbalance plus its cut cost.
  int cut_branches = 0;
};

Split score_split(const Graph& graph, const Labels& labels);

/// Which splits are wanted.
struct SearchGoal {
  double tolerance_mw = 0;  ///< How much objective may be given up for fewer branches.
  int max_branches = std::numeric_limits<int>::max();
  bool wants_front = false;  ///< Also keep splits that give up more than that: the alternatives.
  double bound_mw = 0;       ///< No split has a lower objective.
};

/// The best splits found so far: the Pareto front of objective and tripped branches, as far as the goal wants it.
class BestSplits {
 public:
  BestSplits(const SearchGoal& goal, Node size, const Budget& budget);

  [[nodiscard]] bool would_keep(double objective_mw, int cut_branches) const {
    if (objective_mw > highest_wanted_mw_ || cut_branches > goal_.max_branches) return false;
    for (const Split& split : front()) {
      if (split.cut_branches <= cut_branches) return objective_mw < split.objective_mw - rounding_mw;
    }
    return true;
  }

  /// The labels must be a valid split.
  void offer(const Labels& labels, double objective_mw, int cut_branches) {
    if (would_keep(objective_mw, cut_branches)) keep(labels, objective_mw, cut_branches);
  }

  /// Offers all the other's splits, and takes its bound.
  void take_over(const BestSplits& other);

  /// Notes that no split has a lower objective.
  void raise_bound(double bound_mw) { goal_.bound_mw = std::max(goal_.bound_mw, bound_mw); }

  /// In order of rising objective, and so of falling branches.
  [[nodiscard]] std::span<const Split> front() const { return {splits_.data(), front_size_}; }
  [[nodiscard]] bool empty() const { return front_size_ == 0; }
  /// Of those within the tolerance of the least objective, the one with the fewest branches.
  [[nodiscard]] const Split& best() const;
  [[nodiscard]] double least_objective_mw() const { return empty() ? unlimited : splits_[0].objective_mw; }
  /// Whether the least objective is within the tolerance of the bound.
  [[nodiscard]] bool meets_bound() const {
    return least_objective_mw() <= goal_.bound_mw + goal_.tolerance_mw + rounding_mw;
  }
  [[nodiscard]] const SearchGoal& goal() const { return goal_; }
  [[nodiscard]] const std::vector<TracePoint>& trace() const { return trace_; }

  /// Objectives closer than this count as equal: they differ only by the order of their additions.
  static constexpr double rounding_mw = 1e-7;

 private:
  void keep(const Labels& labels, double objective_mw, int cut_branches);

  SearchGoal goal_;
  const Budget& budget_;
  std::vector<Split> splits_;  // Those beyond the front are buffers to use again.
  std::size_t front_size_ = 0;
  double highest_wanted_mw_ = unlimited;
  std::vector<TracePoint> trace_;
};

}  // namespace gridsplit
