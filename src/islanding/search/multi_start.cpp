#include "islanding/search/multi_start.hpp"

#include <algorithm>
#include <future>
#include <memory>
#include <thread>

#include "islanding/paper/tabu_search.hpp"
#include "islanding/proof/exact_search.hpp"
#include "islanding/search/single_search.hpp"

namespace gridsplit {
namespace {

// The length of a run of the paper's algorithm when no limit is given.
constexpr std::int64_t paper_iterations = 10'000;
// Several short searches miss the best split less often than one long one. Their number must not depend on the threads.
constexpr int default_searches = 4;

// The work of one search in each stage, which trades run time for quality. A graph counts as at least of medium size,
// as fewer nodes are harder to balance finely, and as at most of a size at which a solve takes about a second.
constexpr std::int64_t opening_work_per_junction = 150;
constexpr std::int64_t further_work_per_junction = 450;
constexpr std::int64_t saving_stage_work_per_junction = 175;
constexpr std::int64_t brief_opening_work_per_junction = 6;
constexpr std::int64_t moderate_opening_work_per_junction = 100;
constexpr std::int64_t brief_saving_work_per_junction = 7;
constexpr std::int64_t least_counted_junctions = 550;
constexpr std::int64_t most_counted_junctions = 12'000;
// A tiny graph has so few splits that it counts as only this many times its junctions.
constexpr std::int64_t tiny_graph_factor = 10;
// Branch and bound either ends soon or not at all.
constexpr std::int64_t least_proof_work = 100'000;
constexpr std::int64_t proof_work_per_node_squared = 200;
constexpr std::int64_t most_proof_work = 500'000;

StageWork stage_work(const JunctionGraph& junctions, const SearchGoal& goal, Effort effort) {
  const std::int64_t count = junctions.graph().size();
  const std::int64_t size = std::clamp(count, least_counted_junctions, most_counted_junctions);
  if (effort != Effort::full) {
    const std::int64_t per_junction =
        effort == Effort::brief ? brief_opening_work_per_junction : moderate_opening_work_per_junction;
    return {.opening = per_junction * size, .saving = brief_saving_work_per_junction * size};
  }
  const std::int64_t counted = std::min(size, tiny_graph_factor * count);
  const std::int64_t nodes = junctions.full().size();
  const std::int64_t proof_work =
      std::min(least_proof_work + proof_work_per_node_squared * nodes * nodes, most_proof_work);
  return {.opening = opening_work_per_junction * std::min(size, 2 * count),
          .exact = default_exact_work(junctions.full()),
          .branch_and_bound = (goal.wants_front ? 2 : 1) * proof_work,
          .further_balancing = further_work_per_junction * counted,
          .saving = saving_stage_work_per_junction * counted};
}

// With `prefers_proved`, a split within the tolerance of the bound goes before one with fewer branches that is only
// within the tolerance of the least found, and so may be outside that of the optimum.
SearchOutcome outcome_of(const BestSplits& found, bool prefers_proved) {
  SearchOutcome outcome{.least_objective_mw = found.least_objective_mw(), .bound_mw = found.goal().bound_mw};
  if (found.empty()) return outcome;
  const Split* best = &found.best();
  const double proved_mw = outcome.bound_mw + found.goal().tolerance_mw + BestSplits::rounding_mw;
  while (prefers_proved && found.meets_bound() && best->objective_mw > proved_mw) --best;
  const std::span<const Split> front = found.front().subspan(best - found.front().data());
  outcome.front.assign(front.rbegin(), front.rend());
  return outcome;
}

// For the paper's algorithm, and for a graph without free nodes, which has only the first split.
SearchOutcome run_tabu_search(const Graph& graph, const Split& first_split, const SearchGoal& goal, int tenure,
                              Budget budget, bool has_free_nodes) {
  BestSplits found(goal, graph.size(), budget);
  found.offer(first_split.labels, first_split.objective_mw, first_split.cut_branches);
  if (has_free_nodes) TabuSearch(graph, first_split.labels, tenure, budget).run_until_spent(found);
  if (!has_free_nodes) found.raise_bound(first_split.objective_mw);
  SearchOutcome outcome = outcome_of(found, false);
  outcome.proof = has_free_nodes ? Proof::none : Proof::complete;
  outcome.iterations = budget.iterations();
  outcome.trace = found.trace();
  return outcome;
}

// Several searches, on up to as many threads.
class SearchTeam {
 public:
  explicit SearchTeam(int threads) : threads_(threads) {}

  void add(std::unique_ptr<SingleSearch> search) { searches_.push_back(std::move(search)); }

  // Each search runs through its stages by itself. The first tries the proof, and stops the others if that is complete.
  void run_apart(std::atomic<bool>& is_proved) {
    run_each([&](SingleSearch& search) {
      search.open();
      if (&search == searches_.front().get()) is_proved = (proof_ = search.prove()) == Proof::complete;
      search.balance_further();
      search.finish();
    });
    gather();
  }

  // The searches share their splits after each stage, so the result does not depend on which thread ended first.
  void run_in_step() {
    searches_.front()->open();
    proof_ = searches_.front()->prove();
    if (proof_ == Proof::complete) return;
    share();
    if (!best_splits().meets_bound()) run_each([](SingleSearch& search) { search.balance_further(); });
    share();
    run_each([](SingleSearch& search) { search.finish(); });
    gather();
  }

  SearchOutcome outcome(bool prefers_proved, std::int64_t thorough_work) {
    SearchOutcome outcome = outcome_of(best_splits(), prefers_proved);
    outcome.proof = proof_;
    std::vector<TracePoint> points;
    std::int64_t work = 0;
    for (const std::unique_ptr<SingleSearch>& search : searches_) {
      for (TracePoint point : search->best_splits().trace()) {
        point.iteration += outcome.iterations;
        points.push_back(point);
      }
      outcome.iterations += search->budget().iterations();
      work += search->budget().work();
    }
    outcome.is_thorough = work >= thorough_work || proof_ == Proof::complete;
    std::ranges::stable_sort(points, {}, &TracePoint::seconds);
    for (TracePoint point : points) {
      if (!outcome.trace.empty() && point.imbalance_mw >= outcome.trace.back().imbalance_mw) continue;
      point.iteration = outcome.trace.empty() ? 0 : std::max(point.iteration, outcome.trace.back().iteration);
      outcome.trace.push_back(point);
    }
    return outcome;
  }

 private:
  BestSplits& best_splits() { return searches_.front()->best_splits(); }

  template <typename Stage>
  void run_each(Stage stage) {
    const auto run_on_thread = [&](std::size_t first) {
      for (std::size_t number = first; number < searches_.size(); number += threads_) stage(*searches_[number]);
    };
    std::vector<std::future<void>> others;
    for (int thread = 1; thread < threads_; ++thread)
      others.push_back(std::async(std::launch::async, run_on_thread, thread));
    run_on_thread(0);
    for (std::future<void>& other : others) other.get();
  }

  // Gives the first search all that the others have found.
  void gather() {
    for (std::size_t number = 1; number < searches_.size(); ++number)
      best_splits().take_over(searches_[number]->best_splits());
  }

  void share() {
    gather();
    for (std::size_t number = 1; number < searches_.size(); ++number)
      searches_[number]->best_splits().take_over(best_splits());
  }

  int threads_;
  std::vector<std::unique_ptr<SingleSearch>> searches_;
  Proof proof_ = Proof::none;
};

}  // namespace

SearchOutcome run_searches(const JunctionGraph& junctions, const Labels& first_split, const SearchGoal& goal,
                           const SolveOptions& options, Effort effort, const Stopwatch& stopwatch, double end_s) {
  const Graph& graph = junctions.full();
  const Split first = score_split(graph, first_split);
  const bool has_limit = options.time_limit_s || options.iterations;
  std::atomic<bool> is_proved = false;
  BudgetLimits limits{.iterations = options.iterations.value_or(BudgetLimits::none),
                      .seconds = end_s,
                      .stop_signals = {options.interrupt, &is_proved}};
  const bool has_free_nodes = std::ranges::find(graph.pins(), no_label) != graph.pins().end();
  if (options.algorithm == Algorithm::paper || !has_free_nodes) {
    if (!has_limit) limits.iterations = paper_iterations;
    return run_tabu_search(graph, first, goal, options.tenure, Budget(stopwatch, limits), has_free_nodes);
  }

  // More threads than cores would only overrun the time limit.
  const int most_threads =
      options.threads == 1 ? 1 : std::clamp(static_cast<int>(std::thread::hardware_concurrency()), 1, options.threads);
  int count = effort == Effort::full && !has_limit ? default_searches : 1;
  if (options.time_limit_s && !options.iterations) count = most_threads;
  const StageWork work = stage_work(junctions, goal, effort);
  SearchTeam team(std::min(count, most_threads));
  for (int number = 0; number < count; ++number) {
    team.add(std::make_unique<SingleSearch>(junctions, first, goal, Budget(stopwatch, limits), work, options.tenure,
                                            hash_bits(options.seed) + hash_bits(number)));
  }
  if (has_limit) {
    team.run_apart(is_proved);
  } else {
    team.run_in_step();
  }
  return team.outcome(options.time_limit_s.has_value(), has_limit ? default_searches * work.saving : 0);
}

SearchOutcome run_searches(const Graph& graph, const Labels& first_split, const SearchGoal& goal,
                           const SolveOptions& options, const Stopwatch& stopwatch, double end_s) {
  return run_searches(JunctionGraph(graph), first_split, goal, options, Effort::full, stopwatch, end_s);
}

}  // namespace gridsplit
