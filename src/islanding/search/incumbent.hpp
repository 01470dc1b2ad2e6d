#pragma once

#include <limits>
#include <span>
#include <vector>

#include "gridsplit/plan.hpp"
#include "islanding/model/graph.hpp"
#include "islanding/search/budget.hpp"

namespace gridsplit {

struct Split {
  Labels labels;
  double objective_mw = 0;  ///< Its imbalance and tolls.
  int cut_branches = 0;
};

/// Which splits are wanted.
struct Goal {
  double tolerance_mw = 0;
  int max_branches = std::numeric_limits<int>::max();
  bool wants_front = false;  ///< Also those that save branches at more than the tolerance.
  double bound_mw = 0;       ///< No split has a lower objective.
};

/// The splits so far that no other beats in both objective and branches, as far as the goal wants them.
class Incumbent {
 public:
  Incumbent(const Goal& goal, Node size, const Budget& budget);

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

  /// The objective rises along it, and branches fall.
  [[nodiscard]] std::span<const Split> front() const { return {splits_.data(), kept_}; }
  [[nodiscard]] bool empty() const { return kept_ == 0; }
  /// Of those within the tolerance of the least objective, the one with the fewest branches.
  [[nodiscard]] const Split& best() const;
  [[nodiscard]] double least_objective_mw() const { return empty() ? unlimited : splits_[0].objective_mw; }
  [[nodiscard]] const Goal& goal() const { return goal_; }
  [[nodiscard]] const std::vector<TracePoint>& trace() const { return trace_; }

  /// Sums that differ by less than this are the same sum, added up in another order.
  static constexpr double rounding_mw = 1e-7;

 private:
  void keep(const Labels& labels, double objective_mw, int cut_branches);

  Goal goal_;
  const Budget& budget_;
  std::vector<Split> splits_;  // Those beyond `kept_` are buffers to use again.
  std::size_t kept_ = 0;
  double highest_wanted_mw_ = unlimited;
  std::vector<TracePoint> trace_;
};

}  // namespace gridsplit
