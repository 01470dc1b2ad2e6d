#include "islanding/incumbent.hpp"

#include <algorithm>

namespace gridsplit {
namespace {

// Enough for nearly every search, so that its loop need not allocate.
constexpr std::size_t usual_splits = 8;
constexpr std::size_t usual_trace_points = 4096;

}  // namespace

Incumbent::Incumbent(const Partition& first, double tolerance_mw, const Budget& budget)
    : tolerance_mw_(tolerance_mw), budget_(budget), splits_(usual_splits) {
  for (Split& split : splits_) split.labels.reserve(first.labels().size());
  trace_.reserve(usual_trace_points);
  keep(first, first.imbalance_mw());
}

void Incumbent::keep(const Partition& partition, double imbalance_mw) {
  if (trace_.empty() || imbalance_mw < trace_.back().imbalance_mw - rounding_mw) {
    trace_.push_back({budget_.iterations(), budget_.seconds(), imbalance_mw});
  }
  int still_kept = 0;
  for (int place = 0; place < kept_; ++place) {
    const Split& old = splits_[place];
    const bool beaten = old.cut_branches >= partition.cut_branches() && old.imbalance_mw >= imbalance_mw - rounding_mw;
    if (!beaten && old.imbalance_mw <= imbalance_mw + tolerance_mw_ + rounding_mw) {
      std::swap(splits_[still_kept++], splits_[place]);
    }
  }
  kept_ = still_kept + 1;
  if (kept_ > std::ssize(splits_)) splits_.emplace_back();
  Split& added = splits_[still_kept];
  added.labels = partition.labels();
  added.imbalance_mw = imbalance_mw;
  added.cut_branches = partition.cut_branches();
  std::sort(splits_.begin(), splits_.begin() + kept_,
            [](const Split& first, const Split& second) { return first.cut_branches > second.cut_branches; });
}

}  // namespace gridsplit
