#include "islanding/proof/trimming.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "islanding/proof/fine_balance.hpp"

namespace gridsplit {
namespace {

// Some hundred steps without gain end the walk.
constexpr int max_idle_work_per_node = 1500;
// A step first gives up to this many tolerances of balance for branches, and then wins the balance back.
constexpr double max_loosening = 100;
// In branches: the price of each factor of e by which the imbalance exceeds the tolerance, and the rise in cost that is
// accepted with a chance of 1/e.
constexpr double excess_price_branches = 6;
constexpr double trimming_temperature_branches = 0.4;

}  // namespace

Split score_and_offer(const Graph& graph, const Labels& labels, BestSplits& best_splits, Budget& budget) {
  Split split = score_split(graph, labels);
  best_splits.offer(labels, split.objective_mw, split.cut_branches);
  budget.count_work(graph.size() / 2);
  return split;
}

void trim_balanced_split(const Graph& graph, Split split, BestSplits& best_splits, Budget& budget,
                         std::int64_t last_work, Random& random) {
  const double tolerance_mw = std::max(best_splits.goal().tolerance_mw, BestSplits::rounding_mw);
  // An island's error counts twice, as the last island is left with the opposite one.
  const double slack_mw = tolerance_mw / (2 * (graph.group_count() - 1));
  const auto cost = [&](const Split& tried) {
    return tried.cut_branches + excess_price_branches * std::log(std::max(tried.objective_mw / tolerance_mw, 1.0));
  };
  FineBalance fine_balance(graph, random);
  int fewest_branches = split.cut_branches;
  const std::int64_t max_idle_work = std::int64_t{max_idle_work_per_node} * graph.size();
  for (std::int64_t last_gain = budget.work();
       !budget.spent() && budget.work() < std::min(last_gain + max_idle_work, last_work);) {
    Labels labels = split.labels;
    budget.count_work(fine_balance.rebalance(labels, tolerance_mw * std::pow(max_loosening, random.fraction())));
    budget.count_work(fine_balance.rebalance(labels, slack_mw));
    Split next = score_and_offer(graph, labels, best_splits, budget);
    if (next.objective_mw <= tolerance_mw && next.cut_branches < fewest_branches) {
      fewest_branches = next.cut_branches;
      last_gain = budget.work();
    }
    if (cost(next) <= cost(split) - trimming_temperature_branches * std::log(random.fraction()))
      split = std::move(next);
  }
}

}  // namespace gridsplit
