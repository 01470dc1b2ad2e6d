#include "islanding/search/multi_start.hpp"

#include <algorithm>
#include <future>
#include <thread>

#include "islanding/proof/exact_search.hpp"
#include "islanding/search/iterated_search.hpp"
#include "islanding/search/tabu_search.hpp"

namespace gridsplit {
namespace {

// The length of a run of the paper's algorithm when no limit is given.
constexpr std::int64_t paper_iterations = 10'000;
// Several short searches miss the best split less often than one long one. Their number must not depend on the threads.
constexpr int default_searches = 4;

// Branch and bound takes exponential time, so it is tried only on small graphs, and with a share of the whole budget.
constexpr int max_free_nodes_for_proof = 150;
constexpr double proof_budget_share = 0.25;
// The exact search gets this share of a budget that the user set. It cuts the tabu search in two, which pays only
// where the budget is several times the least that the exact search needs.
constexpr double exact_budget_share = 0.6;
constexpr double exact_budget_margin = 8;
// A short search comes before both, as the bounds rule out more once a good split is known.
constexpr double work_per_free_node_before_proof = 1000;
constexpr double max_budget_share_before_proof = 0.1;
// Finding the alternatives takes as much work again as finding the best split.
constexpr int work_factor_with_front = 2;

// The work of a solve without limits, which trades run time for quality. It is small for tiny graphs and proportional
// to the size for large ones, up to a cap. Between them it is level, as fewer nodes are harder to balance finely.
std::int64_t default_work(const Graph& graph) {
  constexpr std::int64_t tiny_graph_work = 400'000;
  constexpr std::int64_t tiny_graph_work_per_node_squared = 800;
  constexpr std::int64_t medium_graph_work = 2'000'000;
  constexpr std::int64_t large_graph_work_per_node = 1400;
  constexpr std::int64_t max_work = 20'000'000;
  const std::int64_t size = graph.size();
  return std::min(tiny_graph_work + tiny_graph_work_per_node_squared * size * size,
                  std::clamp(large_graph_work_per_node * size, medium_graph_work, max_work));
}

// One search, with its own budget and random numbers.
class SingleSearch {
 public:
  SingleSearch(const Graph& graph, const Labels& first_split, const SearchGoal& goal, const Budget& budget,
               std::uint64_t seed)
      : budget_(budget), random_(seed), state_(graph, first_split, goal, budget_, random_) {}

  SearchOutcome run(const SolveOptions& options, double proof_share) {
    Proof proof = Proof::none;
    // Every free node can be reached by two groups, so an empty boundary means that there is only this split.
    if (state_.partition().boundary().empty()) {
      proof = Proof::complete;
    } else if (options.algorithm == Algorithm::paper) {
      TabuSearch(state_, options.tenure).run_until_spent();
    } else {
      if (proof_share > 0) proof = try_proof(options.tenure, proof_share);
      if (proof != Proof::complete) search(options.tenure);
    }
    const BestSplits& found = state_.best_splits();
    return {{found.front().begin(), found.front().end()},
            found.least_objective_mw(),
            proof,
            budget_.iterations(),
            found.trace(),
            found.goal().bound_mw};
  }

 private:
  Proof try_proof(int tenure, double share) {
    const auto free_nodes = std::ranges::count(state_.graph.pins(), no_label);
    const bool is_exact = budget_.is_set_by_user() &&
                          is_worth_searching_exactly(state_.graph, budget_.expected_work() / exact_budget_margin);
    if (free_nodes > max_free_nodes_for_proof && !is_exact) return Proof::none;
    budget_.begin_stage(
        std::min(max_budget_share_before_proof,
                 work_per_free_node_before_proof * static_cast<double>(free_nodes) / budget_.expected_work()));
    search_for_balance(state_, tenure);
    if (BestSplits& found = state_.best_splits(); is_exact && !found.empty()) {
      budget_.begin_stage(exact_budget_share);
      search_exactly(state_.graph, found, budget_, random_);
      state_.adopt(found.best().labels);
    }
    if (free_nodes > max_free_nodes_for_proof) return Proof::none;
    budget_.begin_stage(share);
    return branch_and_bound(state_.graph, state_.best_splits(), budget_);
  }

  void search(int tenure) {
    const bool wants_front = state_.best_splits().goal().wants_front;
    budget_.begin_stage(wants_front ? 1.0 / work_factor_with_front : 1);
    search_for_balance(state_, tenure);
    budget_.begin_stage(1);
    if (wants_front && !state_.best_splits().empty()) search_along_front(state_, tenure);
  }

  Budget budget_;
  Random random_;
  SearchState state_;
};

// The order of the outcomes settles ties, so the result does not depend on which thread ended first.
SearchOutcome merge_outcomes(const std::vector<SearchOutcome>& outcomes, const SearchGoal& goal, const Budget& budget,
                             bool prefers_proved = false) {
  SearchOutcome merged;
  BestSplits best_splits(goal, 0, budget);
  std::vector<TracePoint> points;
  for (const SearchOutcome& outcome : outcomes) {
    for (const Split& split : outcome.front) best_splits.offer(split.labels, split.objective_mw, split.cut_branches);
    for (TracePoint point : outcome.trace) {
      point.iteration += merged.iterations;
      points.push_back(point);
    }
    merged.iterations += outcome.iterations;
    merged.proof = std::max(merged.proof, outcome.proof);
    merged.bound_mw = std::max(merged.bound_mw, outcome.bound_mw);
  }
  std::ranges::stable_sort(points, {}, &TracePoint::seconds);
  for (TracePoint point : points) {
    if (!merged.trace.empty() && point.imbalance_mw >= merged.trace.back().imbalance_mw) continue;
    point.iteration = merged.trace.empty() ? 0 : std::max(point.iteration, merged.trace.back().iteration);
    merged.trace.push_back(point);
  }
  if (best_splits.empty()) return merged;
  merged.least_objective_mw = best_splits.least_objective_mw();
  if (merged.proof != Proof::none) merged.bound_mw = merged.least_objective_mw;
  const Split* best = &best_splits.best();
  // A split that is within the tolerance of the least found, but not of the bound, may be outside that of the optimum.
  const double proved_mw = merged.bound_mw + goal.tolerance_mw + BestSplits::rounding_mw;
  while (prefers_proved && merged.least_objective_mw <= proved_mw && best->objective_mw > proved_mw) --best;
  const std::span<const Split> front = best_splits.front().subspan(best - best_splits.front().data());
  merged.front.assign(front.rbegin(), front.rend());
  return merged;
}

// Where the searches of a solve without limits end above the bound, the exact search goes on from their best split. It
// pays no heed to branches, so one more search follows if it finds a better split.
SearchOutcome close_gap(const Graph& graph, SearchOutcome searched, SearchGoal goal, const SolveOptions& options,
                        const Stopwatch& stopwatch, const BudgetLimits& limits) {
  BudgetLimits exact_limits = limits;
  exact_limits.work = default_exact_work(graph);
  if (searched.front.empty() || searched.least_objective_mw <= searched.bound_mw + goal.tolerance_mw ||
      !is_worth_searching_exactly(graph, static_cast<double>(exact_limits.work))) {
    return searched;
  }
  Budget budget(stopwatch, exact_limits);
  BestSplits found(goal, graph.size(), budget);
  for (const Split& split : searched.front) found.offer(split.labels, split.objective_mw, split.cut_branches);
  Random random(options.seed);
  search_exactly(graph, found, budget, random);
  goal.bound_mw = searched.bound_mw = found.goal().bound_mw;
  if (found.least_objective_mw() >= searched.least_objective_mw - BestSplits::rounding_mw) return searched;
  const SearchOutcome exact{.front = {found.front().begin(), found.front().end()}, .trace = found.trace()};
  const SearchOutcome trimmed =
      SingleSearch(graph, found.best().labels, goal, Budget(stopwatch, limits), options.seed).run(options, 0);
  return merge_outcomes({searched, exact, trimmed}, goal, budget);
}

}  // namespace

SearchOutcome run_searches(const Graph& graph, const Labels& first_split, const SearchGoal& goal,
                           const SolveOptions& options, const Stopwatch& stopwatch, double end_s) {
  std::atomic<bool> is_proved = false;
  BudgetLimits limits{.iterations = options.iterations.value_or(BudgetLimits::none),
                      .seconds = end_s,
                      .stop_signals = {options.interrupt, &is_proved}};
  // More threads than cores would only overrun the time limit.
  const int most_threads =
      options.threads == 1 ? 1 : std::clamp(static_cast<int>(std::thread::hardware_concurrency()), 1, options.threads);
  int count = options.time_limit_s && !options.iterations ? most_threads : 1;
  if (!options.time_limit_s && !options.iterations) {
    if (options.algorithm == Algorithm::paper) {
      limits.iterations = paper_iterations;
    } else {
      count = default_searches;
      limits.work = default_work(graph) * (goal.wants_front ? work_factor_with_front : 1) / count;
    }
  }

  std::vector<SearchOutcome> outcomes(count);
  const double proof_share = std::min(1.0, proof_budget_share * count);  // Of the first search, which alone tries it.
  const int threads = std::min(count, most_threads);
  const auto run_on_thread = [&](int first) {
    for (int number = first; number < count && !is_proved; number += threads) {
      outcomes[number] =
          SingleSearch(graph, first_split, goal, Budget(stopwatch, limits), hash_bits(options.seed) + hash_bits(number))
              .run(options, number == 0 ? proof_share : 0);
      if (number == 0 && outcomes[0].proof == Proof::complete) is_proved = true;
    }
  };
  std::vector<std::future<void>> others;
  for (int thread = 1; thread < threads; ++thread)
    others.push_back(std::async(std::launch::async, run_on_thread, thread));
  run_on_thread(0);
  for (std::future<void>& other : others) other.get();
  if (is_proved) outcomes.resize(1);
  const Budget budget(stopwatch, limits);
  SearchOutcome merged = merge_outcomes(outcomes, goal, budget, options.time_limit_s.has_value());
  return budget.is_set_by_user() ? merged : close_gap(graph, std::move(merged), goal, options, stopwatch, limits);
}

}  // namespace gridsplit
