#include "islanding/bounds/branch_and_bound.hpp"

#include <algorithm>
#include <cmath>

#include "islanding/bounds/bounds.hpp"
#include "islanding/model/pinning.hpp"

namespace gridsplit {
namespace {

class SplitTree {
 public:
  SplitTree(const Graph& graph, Incumbent& incumbent, Budget& budget, Proof wanted)
      : graph_(graph),
        incumbent_(incumbent),
        budget_(budget),
        wanted_(wanted),
        pinner_(graph),
        bound_(graph),
        sum_to_(graph.group_count()) {
    for (Node node = 0; node < graph.size(); ++node) {
      if (!graph.is_pinned(node)) mean_size_mw_ += std::abs(graph.weight_mw(node)) / graph.size();
    }
  }

  /// Whether all splits with these pins were dealt with. The depth is at most the free nodes, which are few.
  bool explore(Labels pins) {
    if (budget_.spent()) return false;
    budget_.count_iteration();
    budget_.count_work(40 + graph_.size() * (graph_.group_count() + 1) / 2);
    if (pinner_.propagate(pins)) return true;
    const double objective_mw = bound_.mw(pins) + least_cut(pins, &Arc::toll_mw);
    const auto branches = static_cast<int>(least_cut(pins, &Arc::branches));
    if (!incumbent_.would_keep(objective_mw, branches)) return true;
    const bool lowers_objective = objective_mw < incumbent_.least_objective_mw() - Incumbent::rounding_mw;
    if (wanted_ == Proof::least_objective && !lowers_objective) return true;

    const Node node = most_decisive(pins, lowers_objective);
    if (node == no_node) {
      incumbent_.offer(pins, objective_mw, branches);
      return true;
    }
    const int first = incumbent_.empty() ? 0 : incumbent_.best().labels[node];
    for (int turn = 0; turn < graph_.group_count(); ++turn) {
      pins[node] = static_cast<Label>((first + turn) % graph_.group_count());
      if (!explore(pins)) return false;
    }
    return true;
  }

 private:
  // The arcs between pins, and for each free node those to all the groups next to it but one.
  template <typename Measure>
  double least_cut(const Labels& pins, Measure Arc::*measure) {
    double sum = 0;
    for (Node node = 0; node < graph_.size(); ++node) {
      double spared = 0;
      for (const Arc arc : graph_.arcs(node)) {
        const Label other = pins[arc.head];
        if (other == no_label || other <= pins[node]) continue;
        sum += arc.*measure;
        if (pins[node] == no_label) spared = std::max(spared, sum_to_[other] += arc.*measure);
      }
      if (spared > 0) std::ranges::fill(sum_to_, 0);
      sum -= spared;
    }
    return sum;
  }

  // A node with many arcs parts the patches, and a heavy one moves the sums.
  [[nodiscard]] Node most_decisive(const Labels& pins, bool for_imbalance) const {
    Node best = no_node;
    double best_score = -1;
    for (Node node = 0; node < graph_.size(); ++node) {
      if (pins[node] != no_label) continue;
      double score = 0;
      for (const Arc arc : graph_.arcs(node)) score += pins[arc.head] == no_label ? 1 : 2;
      if (for_imbalance) score *= std::sqrt(mean_size_mw_ + std::abs(graph_.weight_mw(node)));
      if (score > best_score) {
        best = node;
        best_score = score;
      }
    }
    return best;
  }

  const Graph& graph_;
  Incumbent& incumbent_;
  Budget& budget_;
  Proof wanted_;
  Pinner pinner_;
  ImbalanceBound bound_;
  std::vector<double> sum_to_;
  double mean_size_mw_ = Incumbent::rounding_mw;
};

}  // namespace

Proof branch_and_bound(const Graph& graph, Incumbent& incumbent, Budget& budget) {
  Proof proved = Proof::none;
  for (const Proof wanted : {Proof::least_objective, Proof::complete}) {
    if (!SplitTree(graph, incumbent, budget, wanted).explore(graph.pins())) break;
    proved = wanted;
  }
  return proved;
}

}  // namespace gridsplit
