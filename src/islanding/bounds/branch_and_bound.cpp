#include "islanding/bounds/branch_and_bound.hpp"

#include <algorithm>
#include <cmath>

#include "islanding/bounds/imbalance_bound.hpp"
#include "islanding/model/pinning.hpp"

namespace gridsplit {
namespace {

// The fixed part of the work for one subproblem, in the node visits that the budget counts.
constexpr int work_per_subproblem = 40;

// A depth-first search that pins one free node after another to each group in turn.
class BranchAndBound {
 public:
  BranchAndBound(const Graph& graph, BestSplits& best_splits, Budget& budget, Proof wanted)
      : graph_(graph),
        best_splits_(best_splits),
        budget_(budget),
        wanted_(wanted),
        propagator_(graph),
        bound_(graph),
        sum_to_group_(graph.group_count()) {
    for (Node node = 0; node < graph.size(); ++node) {
      if (!graph.is_pinned(node)) mean_weight_mw_ += std::abs(graph.weight_mw(node)) / graph.size();
    }
  }

  // Explores all splits with these pins. Returns false if the budget ran out first. It recurses at most once for each
  // free node, and those are few.
  bool explore(Labels pins) {
    if (budget_.spent()) return false;
    budget_.count_iteration();
    budget_.count_work(work_per_subproblem + graph_.size() * (graph_.group_count() + 1) / 2);
    if (propagator_.propagate(pins)) return true;
    const double own_bound_mw = bound_.mw(pins) + cut_lower_bound(pins, &Arc::cut_cost_mw);
    const double objective_mw = std::max(own_bound_mw, best_splits_.goal().bound_mw);
    const auto branches = static_cast<int>(cut_lower_bound(pins, &Arc::branches));
    if (!best_splits_.would_keep(objective_mw, branches)) return true;
    const bool lowers_objective = objective_mw < best_splits_.least_objective_mw() - BestSplits::rounding_mw;
    if (wanted_ == Proof::least_objective && !lowers_objective) return true;

    const Node node = branching_node(pins, lowers_objective);
    if (node == no_node) {
      best_splits_.offer(pins, own_bound_mw, branches);
      return true;
    }
    const int first = best_splits_.empty() ? 0 : best_splits_.best().labels[node];
    for (int turn = 0; turn < graph_.group_count(); ++turn) {
      pins[node] = static_cast<Label>((first + turn) % graph_.group_count());
      if (!explore(pins)) return false;
    }
    return true;
  }

 private:
  // A lower bound on the cut: the arcs between different groups' pins, and each free node's arcs to all the groups next
  // to it but one.
  template <typename Measure>
  double cut_lower_bound(const Labels& pins, Measure Arc::*measure) {
    double sum = 0;
    for (Node node = 0; node < graph_.size(); ++node) {
      double uncut = 0;
      for (const Arc arc : graph_.arcs(node)) {
        const Label other = pins[arc.head];
        if (other == no_label || other <= pins[node]) continue;
        sum += arc.*measure;
        if (pins[node] == no_label) uncut = std::max(uncut, sum_to_group_[other] += arc.*measure);
      }
      if (uncut > 0) std::ranges::fill(sum_to_group_, 0);
      sum -= uncut;
    }
    return sum;
  }

  // Picks the free node that should tighten the bounds most. One with many arcs divides the free regions, arcs to pins
  // count double as they add to the cut at once, and a large weight shifts the islands' surpluses.
  [[nodiscard]] Node branching_node(const Labels& pins, bool for_imbalance) const {
    Node best = no_node;
    double best_score = -1;
    for (Node node = 0; node < graph_.size(); ++node) {
      if (pins[node] != no_label) continue;
      double score = 0;
      for (const Arc arc : graph_.arcs(node)) score += pins[arc.head] == no_label ? 1 : 2;
      if (for_imbalance) score *= std::sqrt(mean_weight_mw_ + std::abs(graph_.weight_mw(node)));
      if (score > best_score) {
        best = node;
        best_score = score;
      }
    }
    return best;
  }

  const Graph& graph_;
  BestSplits& best_splits_;
  Budget& budget_;
  Proof wanted_;
  PinPropagator propagator_;
  ImbalanceBound bound_;
  std::vector<double> sum_to_group_;
  double mean_weight_mw_ = BestSplits::rounding_mw;
};

}  // namespace

Proof branch_and_bound(const Graph& graph, BestSplits& best_splits, Budget& budget) {
  Proof proved = Proof::none;
  for (const Proof wanted : {Proof::least_objective, Proof::complete}) {
    if (!BranchAndBound(graph, best_splits, budget, wanted).explore(graph.pins())) break;
    proved = wanted;
  }
  return proved;
}

}  // namespace gridsplit
