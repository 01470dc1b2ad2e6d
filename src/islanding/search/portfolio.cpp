#include "islanding/search/portfolio.hpp"

#include <algorithm>
#include <future>
#include <thread>

#include "islanding/search/searches.hpp"
#include "islanding/search/tabu_walk.hpp"

namespace gridsplit {
namespace {

constexpr std::int64_t published_iterations = 10'000;
// Several short searches miss the best split less often than one long one. Their number must not depend on the threads.
constexpr int default_searches = 4;

// Little for tiny graphs, in proportion for large ones, and level between: fewer nodes are harder to balance finely.
std::int64_t default_work(const Graph& graph) {
  const std::int64_t size = graph.size();
  return std::min(400'000 + 800 * size * size, std::clamp<std::int64_t>(1400 * size, 2'000'000, 20'000'000));
}

class Searcher {
 public:
  Searcher(const Graph& graph, const Labels& first_split, const Goal& goal, const Budget& budget, std::uint64_t seed)
      : budget_(budget), random_(seed), state_(graph, first_split, goal, budget_, random_) {}

  SearchOutcome run(const SolveOptions& options, double proof_share) {
    Proof proof = Proof::none;
    // A free node can be reached by two groups, so only a graph without any has no boundary.
    if (state_.partition().boundary().empty()) {
      proof = Proof::complete;
    } else if (options.algorithm == Algorithm::paper) {
      TabuWalk(state_, options.tenure).roam();
    } else {
      if (proof_share > 0) proof = try_proof(options.tenure, proof_share);
      if (proof != Proof::complete) search(options.tenure);
    }
    const Incumbent& found = state_.incumbent();
    return {{found.front().begin(), found.front().end()},
            found.least_objective_mw(),
            proof,
            budget_.iterations(),
            found.trace()};
  }

 private:
  Proof try_proof(int tenure, double share) {
    constexpr int most_free_nodes = 150;
    const auto free_nodes = std::ranges::count(state_.graph.pins(), no_label);
    if (free_nodes > most_free_nodes) return Proof::none;
    // The bounds cut more with a good split in hand.
    budget_.begin_stage(std::min(0.1, 1000.0 * static_cast<double>(free_nodes) / budget_.expected_work()));
    search_for_balance(state_, tenure);
    budget_.begin_stage(share);
    return branch_and_bound(state_.graph, state_.incumbent(), budget_);
  }

  void search(int tenure) {
    const bool wants_front = state_.incumbent().goal().wants_front;
    budget_.begin_stage(wants_front ? 0.5 : 1);
    search_for_balance(state_, tenure);
    budget_.begin_stage(1);
    if (wants_front && !state_.incumbent().empty()) search_along_front(state_, tenure);
  }

  Budget budget_;
  Random random_;
  SearchState state_;
};

// The order of the outcomes settles ties, so the result does not depend on which thread ended first.
SearchOutcome merge_outcomes(const std::vector<SearchOutcome>& outcomes, const Goal& goal, const Budget& budget) {
  SearchOutcome merged;
  Incumbent incumbent(goal, 0, budget);
  std::vector<TracePoint> points;
  for (const SearchOutcome& outcome : outcomes) {
    for (const Split& split : outcome.front) incumbent.offer(split.labels, split.objective_mw, split.cut_branches);
    for (TracePoint point : outcome.trace) {
      point.iteration += merged.iterations;
      points.push_back(point);
    }
    merged.iterations += outcome.iterations;
    merged.proof = std::max(merged.proof, outcome.proof);
  }
  std::ranges::stable_sort(points, {}, &TracePoint::seconds);
  for (TracePoint point : points) {
    if (!merged.trace.empty() && point.imbalance_mw >= merged.trace.back().imbalance_mw) continue;
    point.iteration = merged.trace.empty() ? 0 : std::max(point.iteration, merged.trace.back().iteration);
    merged.trace.push_back(point);
  }
  if (incumbent.empty()) return merged;
  merged.least_objective_mw = incumbent.least_objective_mw();
  const std::span<const Split> front = incumbent.front().subspan(&incumbent.best() - incumbent.front().data());
  merged.front.assign(front.rbegin(), front.rend());
  return merged;
}

}  // namespace

SearchOutcome run_searches(const Graph& graph, const Labels& first_split, const Goal& goal, const SolveOptions& options,
                           const Stopwatch& stopwatch, double end_s) {
  std::atomic<bool> is_settled = false;
  Limits limits{.iterations = options.iterations.value_or(Limits::none),
                .seconds = end_s,
                .stop_signals = {options.interrupt, &is_settled}};
  // More threads than cores would only overrun the time limit.
  const int most_threads =
      options.threads == 1 ? 1 : std::clamp(static_cast<int>(std::thread::hardware_concurrency()), 1, options.threads);
  int count = options.time_limit_s && !options.iterations ? most_threads : 1;
  if (!options.time_limit_s && !options.iterations) {
    if (options.algorithm == Algorithm::paper) {
      limits.iterations = published_iterations;
    } else {
      count = default_searches;
      limits.work = default_work(graph) * (goal.wants_front ? 2 : 1) / count;
    }
  }

  std::vector<SearchOutcome> outcomes(count);
  const double proof_share = std::min(1.0, 0.25 * count);  // The first search spends a quarter of the whole on it.
  const int threads = std::min(count, most_threads);
  const auto run_share = [&](int first) {
    for (int number = first; number < count && !is_settled; number += threads) {
      outcomes[number] = Searcher(graph, first_split, goal, Budget(stopwatch, limits), mix(options.seed) + mix(number))
                             .run(options, number == 0 ? proof_share : 0);
      if (number == 0 && outcomes[0].proof == Proof::complete) is_settled = true;
    }
  };
  std::vector<std::future<void>> others;
  for (int thread = 1; thread < threads; ++thread) others.push_back(std::async(std::launch::async, run_share, thread));
  run_share(0);
  for (std::future<void>& other : others) other.get();
  if (is_settled) outcomes.resize(1);
  return merge_outcomes(outcomes, goal, Budget(stopwatch, limits));
}

}  // namespace gridsplit
