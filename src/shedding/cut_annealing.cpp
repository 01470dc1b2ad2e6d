#include "shedding/cut_annealing.hpp"

#include <algorithm>
#include <cmath>

#include "islanding/search/perturbation.hpp"
#include "platform/interrupt_scope.hpp"

namespace gridsplit {
namespace {

constexpr int flows_between_redispatch = 12;
constexpr int max_proposals_per_flow = 40;
constexpr double correction_decay = 0.85;
constexpr std::size_t correction_slots = 1 << 14;

Labels labels_by_point(const SheddingProblem& problem, const Labels& labels) {
  Labels by_point(problem.grid.size());
  for (Node node = 0; node < std::ssize(labels); ++node) {
    for (const int point : problem.points_of_node[node]) by_point[point] = labels[node];
  }
  return by_point;
}

class CutAnnealing {
 public:
  CutAnnealing(const SheddingProblem& problem, EstimatedSplit& split, std::uint64_t seed)
      : problem_(problem),
        split_(split),
        budget_(stopwatch_, {}),
        random_(seed),
        state_(problem.graph(), split.labels, budget_, random_),
        perturbation_(state_),
        branches_(state_.partition().cut_branches()),
        corrections_mw_(correction_slots) {
    state_.set_branch_price(problem.branch_price_mw);
    for (const double surplus_mw : state_.partition().surpluses_mw()) state_.target_mw += surplus_mw;
    state_.target_mw = std::abs(state_.target_mw);
  }

  void run(const AnnealingSchedule& schedule) {
    const int flows = schedule.flows;
    const double aiming_target_mw = state_.target_mw;
    std::int64_t proposals = 0;
    int acc = 0;
    for (int done = 0; done < flows && !state_.partition().boundary().empty() && !schedule.must_end(); ++done) {
      platform::throw_if_interrupted();
      if (done % (int)flows_between_redispatch == 0) split_.estimate.redispatch();
      const double left = 1 - static_cast<double>(done) / flows;
      const double temperature_mw = schedule.heat * problem_.branch_price_mw * left * left;
      for (int tried = 0; tried < max_proposals_per_flow; ++tried) {
        state_.target_mw = random_.fraction() < 0.3 ? aiming_target_mw : unlimited;
        ++proposals;
        if (try_move(-temperature_mw * std::log(random_.fraction()), acc)) break;
      }
    }
    split_.branches = branches_;
    split_.cost_mw = split_.estimate.mw() + problem_.branch_price_mw * branches_;
  }

 private:
  // Returns the same number for the same changes.
  std::uint64_t collect_changes() {
    changes_.clear();
    moved_.clear();
    for (const SearchState::Move move : state_.moves()) moved_.push_back(move.node);
    std::ranges::sort(moved_);
    moved_.erase(std::unique(moved_.begin(), moved_.end()), moved_.end());
    std::uint64_t key = 0;
    for (const Node node : moved_) {
      const Label to = state_.partition().label(node);
      if (to == split_.labels[node]) continue;
      key = hash_bits(key + (static_cast<std::uint64_t>(node) << 16) + static_cast<std::uint64_t>(to));
      for (const int point : problem_.points_of_node[node]) changes_.push_back({point, to});
    }
    return key;
  }

  // Returns whether it took a power flow.
  bool try_move(double allowance_mw, int& acc) {
    bool has_solved = false;
    bool is_accepted = false;
    if (perturbation_.apply() && state_.partition().cut_branches() <= std::max(problem_.max_branches, branches_)) {
      allowance_mw -= problem_.branch_price_mw * (state_.partition().cut_branches() - branches_);
      double& correction_mw = corrections_mw_[collect_changes() % correction_slots];
      const double predicted_mw = split_.estimate.predict(changes_);
      has_solved = predicted_mw + correction_mw + 0.05 * problem_.branch_price_mw < allowance_mw && !changes_.empty();
      correction_mw *= correction_decay;
      if (has_solved) {
        const double before_mw = split_.estimate.mw();
        const double after_mw = split_.estimate.try_changes(changes_, before_mw + allowance_mw);
        is_accepted = after_mw <= before_mw + allowance_mw;
        correction_mw = is_accepted || !std::isfinite(after_mw) ? 0 : after_mw - before_mw - predicted_mw;
      }
    }
    if (is_accepted) {
      ++acc;
      for (const Node node : moved_) split_.labels[node] = state_.partition().label(node);
      branches_ = state_.partition().cut_branches();
    } else {
      state_.undo();
    }
    state_.commit();
    return has_solved;
  }

  const SheddingProblem& problem_;
  EstimatedSplit& split_;
  Stopwatch stopwatch_;
  Budget budget_;
  Random random_;
  SearchState state_;
  Perturbation perturbation_;
  int branches_;
  // By how much the prediction of a move fell short when it was last tried. Most moves come up again and again.
  std::vector<double> corrections_mw_;
  std::vector<Node> moved_;
  std::vector<LossEstimate::Change> changes_;
};

}  // namespace

EstimatedSplit::EstimatedSplit(const SheddingProblem& problem, Labels split)
    : labels(std::move(split)), estimate(problem.grid, labels_by_point(problem, labels)) {}

void anneal(const SheddingProblem& problem, EstimatedSplit& split, const AnnealingSchedule& schedule) {
  CutAnnealing(problem, split, schedule.seed).run(schedule);
}

}  // namespace gridsplit
