#include "islanding/search/best_splits.hpp"

#include <algorithm>
#include <cmath>

namespace gridsplit {
namespace {

// Enough for nearly every search, so that its loop need not allocate.
constexpr std::size_t usual_splits = 8;
constexpr std::size_t usual_trace_points = 4096;

}  // namespace

Split score_split(const Graph& graph, const Labels& labels) {
  std::vector<double> surpluses_mw(graph.group_count());
  Split split{labels};
  for (Node node = 0; node < graph.size(); ++node) surpluses_mw[labels[node]] += graph.weight_mw(node);
  for (std::int32_t index = 0; index < graph.arc_count(); ++index) {
    const Arc& arc = graph.all_arcs()[index];
    if (labels[graph.tail(index)] >= labels[arc.head]) continue;
    split.cut_branches += arc.branches;
    split.objective_mw += arc.cut_cost_mw;
  }
  for (const double surplus_mw : surpluses_mw) split.objective_mw += std::abs(surplus_mw);
  return split;
}

BestSplits::BestSplits(const SearchGoal& goal, Node size, const Budget& budget)
    : goal_(goal), budget_(budget), splits_(usual_splits) {
  for (Split& split : splits_) split.labels.reserve(size);
  trace_.reserve(usual_trace_points);
}

const Split& BestSplits::best() const {
  const double accepted_mw = least_objective_mw() + goal_.tolerance_mw + rounding_mw;
  return *std::prev(std::ranges::upper_bound(front(), accepted_mw, {}, &Split::objective_mw));
}

void BestSplits::take_over(const BestSplits& other) {
  for (const Split& split : other.front()) offer(split.labels, split.objective_mw, split.cut_branches);
  raise_bound(other.goal_.bound_mw);
}

void BestSplits::keep(const Labels& labels, double objective_mw, int cut_branches) {
  if (objective_mw < least_objective_mw() - rounding_mw) {
    trace_.push_back({budget_.iterations(), budget_.seconds(), objective_mw});
  }
  if (!goal_.wants_front)
    highest_wanted_mw_ = std::min(highest_wanted_mw_, objective_mw + goal_.tolerance_mw + rounding_mw);
  // Dropped splits are swapped to the back. std::remove_if would free their buffers, and the search must not allocate.
  std::size_t still_kept = 0;
  for (std::size_t place = 0; place < front_size_; ++place) {
    const Split& old = splits_[place];
    const bool beaten = old.cut_branches >= cut_branches && old.objective_mw >= objective_mw - rounding_mw;
    if (!beaten && old.objective_mw <= highest_wanted_mw_) std::swap(splits_[still_kept++], splits_[place]);
  }
  front_size_ = still_kept + 1;
  if (front_size_ > splits_.size()) splits_.emplace_back();
  Split& added = splits_[still_kept];
  added.labels = labels;
  added.objective_mw = objective_mw;
  added.cut_branches = cut_branches;
  const std::span<Split> kept(splits_.data(), front_size_);
  const auto place =
      std::ranges::upper_bound(kept.first(still_kept), cut_branches, std::greater(), &Split::cut_branches);
  std::rotate(place, kept.end() - 1, kept.end());
}

}  // namespace gridsplit
