#include "islanding/proof/exact_search.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "islanding/proof/fine_balance.hpp"
#include "islanding/proof/learning_search.hpp"
#include "islanding/proof/trimming.hpp"

namespace gridsplit {
namespace {

// Up to this many nodes, local moves can miss the best split by far, and the exact search nearly always ends soon.
constexpr double small_graph_size = 450;
// The three methods take turns, which start short, as most problems are easy, and grow.
constexpr double first_turn_work_per_node = 30;
constexpr double turn_growth = 1.3;
// Of the descent's turn. The probe only helps where the descent fails, so it joins in once the turns have grown.
constexpr double balancing_share = 0.5;
constexpr double probing_share = 0.5;
constexpr double probing_from_work_per_node = 1000;
// A probe that has not finished in its turn moves its limit towards the bound, where proofs are easier.
constexpr double probe_retreat = 0.7;
// Fine balancing goes on from any split with up to this many times the least imbalance, plus this many tolerances.
constexpr double walk_imbalance_factor = 2;
constexpr double walk_tolerances = 3;
// Of the work, for the gap below the tolerance. That closes quickly or not at all.
constexpr double last_gap_share = 0.1;
// A fresh start takes some tens of milliseconds, and only the best of several is a gain.
constexpr double least_work_for_fresh_starts = 2'500'000;
// Each split that the learning search finds gets about one round of it.
constexpr double polishing_work_per_node = 5;

// Closes the gap from both ends. The descent seeks any split better than the best, until there is none. Fine balancing
// is quicker at the last megawatts. The probe seeks a much better split, and raises the bound if there is none.
class ExactSearch {
 public:
  ExactSearch(const Graph& graph, Split start, double tolerance_mw, BestSplits& best_splits, Budget& budget,
              std::int64_t last_work, Random& random)
      : graph_(graph),
        best_splits_(best_splits),
        budget_(budget),
        last_work_(last_work),
        least_(std::move(start)),
        bound_mw_(best_splits.goal().bound_mw),
        tolerance_mw_(tolerance_mw),
        fine_balance_(graph, random),
        descent_(graph) {}

  // Raises the bound of the best splits, and returns the split with the least imbalance.
  Split run() {
    descent_.guide(least_.labels);
    for (double per_node = first_turn_work_per_node; !is_over(last_work_); per_node *= turn_growth) {
      const double turn_work = per_node * graph_.size();
      descend(work_after(turn_work));
      balance(work_after(balancing_share * turn_work));
      if (per_node >= probing_from_work_per_node) probe(work_after(probing_share * turn_work));
    }
    best_splits_.raise_bound(bound_mw_);
    return least_;
  }

 private:
  [[nodiscard]] std::int64_t work_after(double more) const {
    return budget_.work() + static_cast<std::int64_t>(std::min(more, static_cast<double>(last_work_ - budget_.work())));
  }

  [[nodiscard]] bool is_over(std::int64_t end_work) const {
    return budget_.spent() || budget_.work() >= end_work ||
           least_.objective_mw <= bound_mw_ + tolerance_mw_ + BestSplits::rounding_mw;
  }

  // Returns the split's imbalance.
  double offer(const Labels& labels) {
    const Split split = score_and_offer(graph_, labels, best_splits_, budget_);
    if (split.objective_mw < least_.objective_mw - BestSplits::rounding_mw) {
      least_ = split;
      descent_.guide(labels);
      if (probe_) probe_->guide(labels);
    }
    return split.objective_mw;
  }

  void offer_and_polish(const Labels& labels) {
    offer(labels);
    balance(work_after(polishing_work_per_node * graph_.size()));
  }

  void balance(std::int64_t end_work) {
    // An island's error counts twice, as another island has the opposite one.
    const double slack_mw = tolerance_mw_ / (2 * graph_.group_count());
    for (Labels current = least_.labels, next; !is_over(end_work);) {
      next = current;
      budget_.count_work(fine_balance_.rebalance(next, slack_mw));
      const double imbalance_mw = offer(next);
      if (imbalance_mw <= walk_imbalance_factor * least_.objective_mw + walk_tolerances * tolerance_mw_)
        current.swap(next);
    }
  }

  void descend(std::int64_t end_work) {
    while (!is_over(end_work)) {
      const auto result = descent_.find_below(least_.objective_mw - BestSplits::rounding_mw, budget_, end_work);
      if (result == LearningSearch::Result::none_exists) bound_mw_ = least_.objective_mw;
      if (result == LearningSearch::Result::found) offer_and_polish(descent_.split());
    }
  }

  void probe(std::int64_t end_work) {
    while (!is_over(end_work)) {
      if (!probe_) {
        probe_.emplace(graph_).guide(least_.labels);
        probe_limit_mw_ = unlimited;
      }
      probe_limit_mw_ =
          std::max(bound_mw_ + tolerance_mw_, std::min(probe_limit_mw_, std::midpoint(bound_mw_, least_.objective_mw)));
      const auto result = probe_->find_below(probe_limit_mw_, budget_, end_work);
      if (result == LearningSearch::Result::found) {
        offer_and_polish(probe_->split());
      } else if (result == LearningSearch::Result::none_exists) {
        bound_mw_ = probe_limit_mw_;
        probe_.reset();  // Its clauses do not hold at a higher limit.
      } else {
        probe_limit_mw_ = std::lerp(bound_mw_, probe_limit_mw_, probe_retreat);
      }
    }
  }

  const Graph& graph_;
  BestSplits& best_splits_;
  Budget& budget_;
  std::int64_t last_work_;
  Split least_;  // It may trip more branches than `best_splits_` allows.
  double bound_mw_;
  double tolerance_mw_;
  FineBalance fine_balance_;
  LearningSearch descent_;
  std::optional<LearningSearch> probe_;
  double probe_limit_mw_ = unlimited;
};

bool has_cut_costs(const Graph& graph) {
  for (Node node = 0; node < graph.size(); ++node) {
    if (std::ranges::any_of(graph.arcs(node), [](Arc arc) { return arc.cut_cost_mw != 0; })) return true;
  }
  return false;
}

}  // namespace

bool is_worth_searching_exactly(const Graph& graph, double work) {
  // Setting up costs a few node visits for each node and pair of groups, and must be a small part of the work.
  constexpr double least_work_per_node = 60;
  constexpr double least_work_per_node_and_pair = 2;
  const int groups = graph.group_count();
  return groups <= max_groups_in_set &&
         work >= graph.size() * (least_work_per_node + least_work_per_node_and_pair * groups * groups) &&
         !has_cut_costs(graph);
}

// A large graph gets just enough for the easy proofs.
std::int64_t default_exact_work(const Graph& graph) {
  constexpr double small_graph_work = 2'500'000;
  const double ratio = std::min(small_graph_size / graph.size(), 1.0);
  return static_cast<std::int64_t>(small_graph_work * ratio * ratio);
}

void search_exactly(const Graph& graph, const Labels& first_split, BestSplits& best_splits, Budget& budget,
                    Random& random) {
  const double tolerance_mw = best_splits.goal().tolerance_mw;
  const Split start = best_splits.front().front();
  // This ends a budget of iterations too, as none are counted here.
  const double work = budget.expected_work();
  const std::int64_t last_work = budget.work() + static_cast<std::int64_t>(work);
  const auto narrow_gap = [&](const Split& from, double to_mw, std::int64_t end_work) {
    if (from.objective_mw <= best_splits.goal().bound_mw + to_mw || budget.spent() || budget.work() >= end_work)
      return from;
    return ExactSearch(graph, from, to_mw, best_splits, budget, end_work, random).run();
  };
  Split least = narrow_gap(start, tolerance_mw, last_work);
  const bool has_time_to_spare = budget.is_set_by_user() && graph.size() <= small_graph_size;
  // What is left of the gap comes off the tolerance that a proved plan can spend on fewer branches.
  if (has_time_to_spare) {
    narrow_gap(least, 0, std::min(last_work, budget.work() + static_cast<std::int64_t>(last_gap_share * work)));
  }
  if (least.objective_mw > tolerance_mw) return;
  // The splits found here are ragged, and trimming one soon stalls. With much time, fresh starts save more branches.
  if (start.objective_mw > tolerance_mw) trim_balanced_split(graph, least, best_splits, budget, last_work, random);
  if (!has_time_to_spare || work < least_work_for_fresh_starts) return;
  const Split first = score_and_offer(graph, first_split, best_splits, budget);
  while (first.objective_mw > tolerance_mw) {
    least = narrow_gap(first, tolerance_mw, last_work);
    if (least.objective_mw > tolerance_mw) return;
    trim_balanced_split(graph, least, best_splits, budget, last_work, random);
  }
}

}  // namespace gridsplit
