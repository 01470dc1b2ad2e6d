#include "islanding/proof/surplus_limits.hpp"

#include <algorithm>

namespace gridsplit {
namespace {

// Their number doubles with each group, and each costs time at every step.
constexpr int max_groups_for_all_sides = 6;

}  // namespace

SurplusLimits::SurplusLimits(const Graph& graph, Trail& trail, std::int64_t& steps)
    : graph_(graph), trail_(trail), steps_(steps) {
  for (Node node = 0; node < graph.size(); ++node) {
    counted_islands_.push_back(trail.islands(node));
    if (!std::has_single_bit(trail.islands(node)) && graph.weight_mw(node) != 0) by_weight_.push_back(node);
  }
  first_islands_ = counted_islands_;
  std::ranges::stable_sort(by_weight_, std::greater(), [&](Node node) { return loss_mw(node); });
  if (graph.group_count() <= max_groups_for_all_sides) {
    for (GroupSet side = 0; side < only(graph.group_count()); ++side) watch(side);
    return;
  }
  const GroupSet all = ~GroupSet{0} >> (max_groups_in_set - graph.group_count());
  for_each_group(all, [&](Label group) {
    watch(only(group));
    watch(all & ~only(group));
  });
}

void SurplusLimits::watch(GroupSet side) {
  if (std::ranges::find(sides_, side) != sides_.end()) return;
  double bound_mw = 0;
  for (Node node = 0; node < graph_.size(); ++node) {
    const bool can_help = (counted_islands_[node] & helpful_islands(node, side)) != 0;
    bound_mw += (can_help ? -1 : 1) * std::abs(graph_.weight_mw(node));
  }
  sides_.push_back(side);
  bounds_mw_.push_back(bound_mw);
  forced_counts_.push_back(0);
  steps_ += graph_.size();
}

void SurplusLimits::save_level() {
  saved_bounds_mw_.insert(saved_bounds_mw_.end(), bounds_mw_.begin(), bounds_mw_.end());
  saved_forced_counts_.insert(saved_forced_counts_.end(), forced_counts_.begin(), forced_counts_.end());
}

void SurplusLimits::count_narrowing(Node node) {
  const GroupSet before = counted_islands_[node];
  const GroupSet after = trail_.islands(node);
  if (before == after || graph_.weight_mw(node) == 0) return;
  counted_islands_[node] = after;
  narrowings_.push_back({node, before, after, trail_.size()});
  const GroupSet flip = helpful_islands(node, 0);
  const double node_loss_mw = loss_mw(node);
  for (std::size_t side = 0; side < sides_.size(); ++side) {
    const GroupSet helpful = sides_[side] ^ flip;
    const int is_lost = static_cast<int>((before & helpful) != 0) - static_cast<int>((after & helpful) != 0);
    bounds_mw_[side] += is_lost * node_loss_mw;
  }
  steps_ += 2 + std::ssize(sides_) / 4;
}

bool SurplusLimits::propagate() {
  for (; done_ < trail_.size(); ++done_) {
    if (const Node node = trail_.excluded_by(trail_[done_]).node; node != no_node) count_narrowing(node);
  }
  steps_ += std::ssize(sides_);
  const auto tightest = static_cast<int>(std::ranges::max_element(bounds_mw_) - bounds_mw_.begin());
  if (bounds_mw_[tightest] >= limit_mw_) return trail_.imply(always_false, {Reason::Rule::surplus, tightest});
  for (int side = 0; side < std::ssize(sides_); ++side) {
    for (int& forced = forced_counts_[side]; forced < std::ssize(by_weight_); ++forced) {
      const Node node = by_weight_[forced];
      if (bounds_mw_[side] + loss_mw(node) < limit_mw_) break;
      ++steps_;
      const GroupSet helpful = helpful_islands(node, sides_[side]);
      if ((trail_.islands(node) & helpful) == 0) continue;
      for_each_group(trail_.islands(node) & ~helpful, [&](Label group) {
        trail_.imply(negation(trail_.lies_in(node, group)), {Reason::Rule::surplus, side});
      });
    }
    if (done_ < trail_.size()) break;  // The bounds are out of date.
  }
  return true;
}

void SurplusLimits::explain(Literal implied, int side, std::vector<Literal>& causes) {
  const bool is_breach = implied == always_false;
  const int place = is_breach ? trail_.size() : trail_.place_of(implied);
  double excess_mw = bounds_mw_[side] - limit_mw_ + (is_breach ? 0 : loss_mw(trail_.excluded_by(implied).node));
  misplaced_.clear();
  for (auto step = narrowings_.rbegin(); step != narrowings_.rend() && step->place > trail_.end_of(0); ++step) {
    const GroupSet helpful = helpful_islands(step->node, sides_[side]);
    if ((step->before & helpful) == 0 || (step->after & helpful) != 0) continue;
    if (step->place > place) {
      excess_mw -= loss_mw(step->node);
    } else {
      misplaced_.push_back(step->node);
    }
  }
  steps_ += std::ssize(narrowings_);
  // The latest are left out as long as the rest suffice.
  for (const Node node : misplaced_) {
    if (loss_mw(node) < excess_mw) {
      excess_mw -= loss_mw(node);
      continue;
    }
    for_each_group(helpful_islands(node, sides_[side]) & first_islands_[node],
                   [&](Label group) { causes.push_back(negation(trail_.lies_in(node, group))); });
  }
}

void SurplusLimits::undo() {
  done_ = std::min(done_, trail_.size());
  for (; !narrowings_.empty() && narrowings_.back().place > trail_.size(); narrowings_.pop_back()) {
    counted_islands_[narrowings_.back().node] = narrowings_.back().before;
  }
  const std::size_t saved = trail_.level() * sides_.size();
  std::copy_n(&saved_bounds_mw_[saved], sides_.size(), bounds_mw_.begin());
  std::copy_n(&saved_forced_counts_[saved], sides_.size(), forced_counts_.begin());
  saved_bounds_mw_.resize(saved);
  saved_forced_counts_.resize(saved);
}

}  // namespace gridsplit
