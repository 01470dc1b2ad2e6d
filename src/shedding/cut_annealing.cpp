#include "shedding/cut_annealing.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "islanding/search/perturbation.hpp"
#include "platform/interrupt_scope.hpp"

namespace gridsplit {
namespace {

// A redispatch takes as long as two flows.
constexpr int flows_between_redispatch = 12;
// About as many proposals as take the time of one flow, on a large grid.
constexpr int max_proposals_per_flow = 40;
// The first temperature, in branch prices. It falls to 0.
constexpr double first_heat = 0.8;
// This share of the proposals hands load from an island that lacks generation to one that has some to spare.
constexpr double aimed_share = 0.3;
// A move gets a flow only if it promises to gain this share of a branch price, so that idle moves take none.
constexpr double least_promise_share = 0.05;
// Most moves come up again and again. So the error of each one's last prediction is kept, and fades as it comes up.
constexpr double prediction_error_decay = 0.85;
constexpr std::size_t prediction_error_slots = 1 << 14;

Labels labels_by_point(const SheddingProblem& problem, const Labels& labels) {
  Labels by_point(problem.grid().size());
  for (Node node = 0; node < std::ssize(labels); ++node) {
    for (const int point : problem.points_of(node)) by_point[point] = labels[node];
  }
  return by_point;
}

// Changes a split move by move. The search state shows a move before the split and its estimate do.
class SplitMoves {
 public:
  SplitMoves(const SheddingProblem& problem, EstimatedSplit& split, std::uint64_t seed)
      : problem_(problem),
        split_(split),
        budget_(stopwatch_, {}),
        random_(seed),
        state_(problem.graph(), split.labels, budget_, random_) {
    state_.set_branch_price(split.branch_price_mw);
  }

  void anneal(const AnnealingSchedule& schedule) {
    Perturbation perturbation(state_);
    std::vector<double> prediction_errors_mw(prediction_error_slots);
    // The imbalance is down to this where no island lacks generation.
    double total_surplus_mw = 0;
    for (const double surplus_mw : state_.partition().surpluses_mw()) total_surplus_mw += surplus_mw;
    for (int done = 0; done < schedule.flows && !state_.partition().boundary().empty() && !schedule.must_end();
         ++done) {
      platform::throw_if_interrupted();
      if (done % flows_between_redispatch == 0) split_.estimate.redispatch();
      const double share_left = 1 - static_cast<double>(done) / schedule.flows;
      const double temperature_mw = first_heat * split_.branch_price_mw * share_left * share_left;
      bool has_taken_flow = false;
      for (int tried = 0; tried < max_proposals_per_flow && !has_taken_flow; ++tried) {
        state_.target_mw = random_.fraction() < aimed_share ? std::abs(total_surplus_mw) : unlimited;
        if (perturbation.apply())
          has_taken_flow = try_if_promising(-temperature_mw * std::log(random_.fraction()), prediction_errors_mw);
        state_.undo();
        state_.commit();
      }
    }
  }

  void take_over_from(const Labels& other) {
    const Graph& graph = problem_.graph();
    std::vector<char> is_seen(graph.size());
    const auto is_new = [&](Node node) {
      return other[node] != split_.labels[node] && !std::exchange(is_seen[node], 1);
    };
    for (Node first = 0; first < graph.size(); ++first) {
      if (!is_new(first)) continue;
      platform::throw_if_interrupted();
      std::vector<Node> region = {first};
      for (std::size_t done = 0; done < region.size(); ++done) {
        state_.move(region[done], other[region[done]]);
        for (const Arc arc : graph.arcs(region[done])) {
          if (is_new(arc.head)) region.push_back(arc.head);
        }
      }
      collect_changes();
      if (are_islands_connected()) try_changes(allowance_after_branches_mw(0));
      state_.undo();
      state_.commit();
    }
  }

 private:
  bool are_islands_connected() {
    std::vector<char> has_changed(problem_.graph().group_count());
    for (const Node node : moved_) has_changed[split_.labels[node]] = has_changed[state_.partition().label(node)] = 1;
    PieceFinder& pieces = state_.pieces();
    for (Label island = 0; island < std::ssize(has_changed); ++island) {
      if (!has_changed[island]) continue;
      pieces.start(island);
      for (const Node node : moved_) {
        pieces.seed(node);
        for (const Arc arc : problem_.graph().arcs(node)) pieces.seed(arc.head);
      }
      if (pieces.next() != PieceFinder::Found::nothing) return false;
    }
    return true;
  }

  // Returns the same number for the same changes.
  std::uint64_t collect_changes() {
    moved_.clear();
    for (const SearchState::Move move : state_.moves()) {
      if (state_.partition().label(move.node) != split_.labels[move.node]) moved_.push_back(move.node);
    }
    std::ranges::sort(moved_);
    moved_.erase(std::unique(moved_.begin(), moved_.end()), moved_.end());
    changes_.clear();
    std::uint64_t key = 0;
    for (const Node node : moved_) {
      const Label to = state_.partition().label(node);
      key = hash_bits(hash_bits(key + static_cast<std::uint64_t>(node)) + static_cast<std::uint64_t>(to));
      for (const int point : problem_.points_of(node)) changes_.push_back({point, to});
    }
    return key;
  }

  // By how much the estimate may rise with the pending move, if the cost may rise by `allowance_mw`.
  [[nodiscard]] double allowance_after_branches_mw(double allowance_mw) const {
    const int branches = state_.partition().cut_branches();
    if (branches > std::max(problem_.max_branches(), split_.branches)) return -unlimited;
    return allowance_mw - split_.branch_price_mw * (branches - split_.branches);
  }

  // Makes the pending move final if the estimate rises by at most the allowance, and returns that rise.
  double try_changes(double allowance_mw) {
    const double before_mw = split_.estimate.mw();
    const double max_mw = before_mw + allowance_mw;
    const double after_mw = split_.estimate.try_changes(changes_, max_mw);
    if (after_mw <= max_mw) {
      for (const Node node : moved_) split_.labels[node] = state_.partition().label(node);
      split_.branches = state_.partition().cut_branches();
      state_.commit();
    }
    return after_mw - before_mw;
  }

  // Returns whether it took a flow.
  bool try_if_promising(double cost_allowance_mw, std::vector<double>& errors_mw) {
    double& error_mw = errors_mw[collect_changes() % errors_mw.size()];
    const double allowance_mw = allowance_after_branches_mw(cost_allowance_mw);
    const double predicted_mw = split_.estimate.predict(changes_);
    if (changes_.empty() || predicted_mw + error_mw + least_promise_share * split_.branch_price_mw >= allowance_mw) {
      error_mw *= prediction_error_decay;
      return false;
    }
    const double rise_mw = try_changes(allowance_mw);
    error_mw = rise_mw > allowance_mw ? rise_mw - predicted_mw : 0;
    return true;
  }

  const SheddingProblem& problem_;
  EstimatedSplit& split_;
  Stopwatch stopwatch_;
  Budget budget_;
  Random random_;
  SearchState state_;
  std::vector<Node> moved_;
  std::vector<LossEstimate::Change> changes_;
};

}  // namespace

EstimatedSplit::EstimatedSplit(const SheddingProblem& problem, Labels split)
    : labels(std::move(split)),
      estimate(problem.grid(), labels_by_point(problem, labels)),
      branch_price_mw(problem.branch_price_mw()),
      branches(Partition(problem.graph(), labels).cut_branches()) {}

void anneal(const SheddingProblem& problem, EstimatedSplit& split, const AnnealingSchedule& schedule) {
  SplitMoves(problem, split, schedule.seed).anneal(schedule);
}

void take_over_better_regions(const SheddingProblem& problem, EstimatedSplit& split, std::span<const Labels> others) {
  SplitMoves moves(problem, split, 0);
  for (const Labels& other : others) moves.take_over_from(other);
}

}  // namespace gridsplit
