#pragma once

#include <vector>

#include "islanding/budget.hpp"
#include "islanding/partition.hpp"

namespace gridsplit {

struct Split {
  Labels labels;
  double imbalance_mw = 0;
  int cut_branches = 0;
};

/// The best split so far: of those within the tolerance of the least imbalance, the one with the fewest branches.
class Incumbent {
 public:
  Incumbent(const Partition& first, double tolerance_mw, const Budget& budget);

  /// The partition must be a valid split.
  void offer(const Partition& partition, double imbalance_mw) {
    if (imbalance_mw > least_imbalance_mw() + tolerance_mw_ + rounding_mw) return;
    for (int place = 0; place < kept_; ++place) {
      const Split& split = splits_[place];
      if (split.cut_branches <= partition.cut_branches() && split.imbalance_mw <= imbalance_mw + rounding_mw) return;
    }
    keep(partition, imbalance_mw);
  }

  [[nodiscard]] const Split& best() const { return splits_[kept_ - 1]; }
  [[nodiscard]] double least_imbalance_mw() const { return splits_[0].imbalance_mw; }
  [[nodiscard]] double tolerance_mw() const { return tolerance_mw_; }
  [[nodiscard]] const std::vector<TracePoint>& trace() const { return trace_; }

  /// Sums that differ by less than this are the same sum, added up in another order.
  static constexpr double rounding_mw = 1e-7;

 private:
  void keep(const Partition& partition, double imbalance_mw);

  double tolerance_mw_;
  const Budget& budget_;
  // The first `kept_` trade imbalance (rising) for branches (falling): any may become the best when a lower imbalance
  // narrows the choice. The others are buffers to use again.
  std::vector<Split> splits_;
  int kept_ = 0;
  std::vector<TracePoint> trace_;
};

}  // namespace gridsplit
