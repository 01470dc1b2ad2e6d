#include <fmt/format.h>

#include <cmath>
#include <stdexcept>

#include "gridsplit/islanding.hpp"
#include "islanding/bounds/imbalance_bound.hpp"
#include "islanding/bounds/infeasibility.hpp"
#include "islanding/bounds/isolating_cuts.hpp"
#include "islanding/model/reduction.hpp"
#include "islanding/options.hpp"
#include "islanding/search/multi_start.hpp"
#include "islanding/start/backtracking.hpp"
#include "islanding/start/first_split.hpp"
#include "islanding/start/warm_start.hpp"
#include "islanding/verification.hpp"

namespace gridsplit {
namespace {

// With alternatives, the search leaves the rest of the time limit for verifying them.
constexpr double search_time_share_with_alternatives = 0.8;

// Throws if the search and the verification score a split differently, which would be a bug.
void check_agreement(const Plan& plan, const Split& split, const WeightedBuses& buses, const Weights& weights) {
  // Allowances for rounding: the search holds cut costs as floats, and updates its sums over millions of moves.
  constexpr double absolute_error_mw = 1e-3;
  constexpr double cut_cost_error_share = 1e-5;
  constexpr double weight_error_share = 1e-9;
  if (!plan.valid()) throw std::logic_error("the search's split failed verification: " + plan.reason);
  const double objective_mw = weights.imbalance * plan.imbalance_mw +
                              weights.disruption * plan.disruption_mw.value_or(0) +
                              weights.mw_per_branch * static_cast<double>(plan.tripped.size());
  double allowed_error_mw =
      absolute_error_mw + cut_cost_error_share * (objective_mw - weights.imbalance * plan.imbalance_mw);
  for (const double weight_mw : buses.weight_mw)
    allowed_error_mw += weight_error_share * weights.imbalance * std::abs(weight_mw);
  if (std::abs(objective_mw - split.objective_mw) > allowed_error_mw ||
      std::ssize(plan.tripped) != split.cut_branches) {
    throw std::logic_error(fmt::format("the search counted {} MW and {} branches, the verification {} and {}",
                                       split.objective_mw, split.cut_branches, objective_mw, plan.tripped.size()));
  }
}

// One call of solve(): reduces the problem, finds a first split, improves it, and verifies the result.
class SolveRun {
 public:
  SolveRun(const Grid& grid, const Problem& problem, const SolveOptions& options)
      : grid_(grid),
        options_(options),
        weights_(objective_weights(problem)),
        buses_(weigh_buses(grid, problem)),
        blank_plan_(empty_plan(grid, problem, buses_)) {
    // Verifying a plan takes about as long as weighing the buses did.
    verification_s_ = stopwatch_.seconds();
    record_options(options, record_);
    record_.tolerance_mw = options.tolerance_mw.value_or(default_tolerance_share * buses_.positive_generation_mw);
  }

  Plan run() {
    Plan plan = find_plan();
    record_.interrupted = interrupted();
    record_.seconds = stopwatch_.seconds();
    if (plan.valid()) record_.trace.push_back({record_.iterations, record_.seconds, record_.trace.back().imbalance_mw});
    plan.search = std::move(record_);
    return plan;
  }

 private:
  [[nodiscard]] bool minimises_imbalance() const { return blank_plan_.problem.objective == Objective::imbalance; }
  [[nodiscard]] bool interrupted() const { return options_.interrupt != nullptr && options_.interrupt->load(); }

  [[nodiscard]] Plan no_plan(Status status, std::string reason) const {
    Plan plan = blank_plan_;
    plan.status = status;
    plan.reason = std::move(reason);
    return plan;
  }

  Plan find_plan() {
    if (std::string reason = explain_conflict(grid_, buses_); !reason.empty()) {
      return no_plan(Status::infeasible, std::move(reason));
    }
    if (weights_.disruption > 0) measure_flows(grid_, buses_);
    if (!buses_.failure.empty()) return no_plan(Status::not_found, buses_.failure);
    const std::optional<BusGraph> reduced = reduce(build_graph(buses_, weights_));
    if (!reduced) return no_plan(Status::infeasible, explain_separation(grid_, buses_));
    if (!minimises_imbalance()) cheapest_cuts_ = isolating_cuts_by_cost(reduced->graph);
    const BacktrackingResult first = find_first_split(*reduced);
    if (first.split) return improve(*reduced, *first.split);
    if (first.proved_impossible) {
      return no_plan(Status::infeasible,
                     "each group could be connected alone, but every way to connect them all makes two share a bus");
    }
    return no_plan(Status::not_found, interrupted() ? "interrupted before the first valid split"
                                                    : "no way was found to connect all groups without two sharing a "
                                                      "bus, nor a proof that there is none; another seed may find one");
  }

  // Routing finds splits and backtracking proves that there is none. They take turns, so the easier job ends first.
  [[nodiscard]] BacktrackingResult find_first_split(const BusGraph& reduced) const {
    // Each turn gets more work than the last, so that little is lost on the turns that were too short.
    constexpr std::int64_t growth = 4;
    // Work is measured in sweeps, in which each group visits every node. Many groups have small trees, so only a few
    // count.
    constexpr int max_groups_in_sweep = 8;
    constexpr std::int64_t first_turn_sweeps = 50;
    // The longest turn bounds the time until `not_found`. Small graphs can afford more sweeps.
    constexpr std::int64_t longest_turn_sweeps = 400;
    constexpr std::int64_t small_graph_longest_turn_work = 20'000'000;
    const Graph& graph = reduced.graph;
    const Labels earlier =
        options_.start != nullptr ? labels_from_plan(grid_, buses_, reduced, *options_.start) : cheapest_cuts_.labels;
    Random random(options_.seed);
    const std::int64_t sweep = std::int64_t{graph.size()} * std::min(graph.group_count(), max_groups_in_sweep);
    const std::int64_t max_work = std::max(longest_turn_sweeps * sweep, small_graph_longest_turn_work);
    for (std::int64_t work = first_turn_sweeps * sweep; work <= max_work; work *= growth) {
      if (std::optional<Labels> split = route_first_split(graph, random, work, earlier))
        return {.split = std::move(split)};
      BacktrackingResult result = backtrack_for_split(graph, work / growth);
      if (result.split || result.proved_impossible || interrupted()) return result;
    }
    return {};
  }

  Plan improve(const BusGraph& reduced, const Labels& first_split) {
    const Graph& graph = reduced.graph;
    // The default tolerance applies to imbalance only. Other objectives can weigh the branches themselves.
    const bool has_no_tolerance =
        options_.algorithm == Algorithm::paper || (!minimises_imbalance() && !options_.tolerance_mw);
    SearchGoal goal{.tolerance_mw = has_no_tolerance ? 0 : record_.tolerance_mw,
                    .wants_front = options_.alternatives,
                    .bound_mw = ImbalanceBound(graph).mw(graph.pins()) + cheapest_cuts_.bound};
    if (!minimises_imbalance()) blank_plan_.lower_bound_mw = least_possible_imbalance_mw(grid_, buses_);
    if (const std::optional<int> most = blank_plan_.problem.max_tripped) {
      goal.max_branches = *most;
      if (const double fewest = std::ceil(isolating_cuts_by_branches(graph).bound); fewest > *most) {
        return no_plan(Status::infeasible,
                       fmt::format("every split trips at least {} branches, and at most {} may be", fewest, *most));
      }
    }
    const double limit_s = options_.time_limit_s.value_or(unlimited);
    const double end_s =
        options_.alternatives ? search_time_share_with_alternatives * limit_s : limit_s - verification_s_;
    const SearchOutcome outcome = run_searches(graph, first_split, goal, options_, stopwatch_, end_s);
    record_.iterations = outcome.iterations;
    record_.trace = outcome.trace;
    if (outcome.front.empty()) {
      const bool is_proved = outcome.proof != Proof::none;
      return no_plan(is_proved ? Status::infeasible : Status::not_found,
                     fmt::format("every split {}trips more than {} branches", is_proved ? "" : "that was found ",
                                 goal.max_branches));
    }
    if (minimises_imbalance()) blank_plan_.lower_bound_mw = outcome.bound_mw;
    Plan plan = verified_plan(reduced, outcome.front.back());
    if (options_.alternatives) plan.alternatives = alternatives(reduced, outcome.front, plan);
    return plan;
  }

  [[nodiscard]] Plan verified_plan(const BusGraph& reduced, const Split& split) const {
    std::vector<int> cut;
    for (const ClosedBranch& closed : buses_.closed_branches) {
      const Node from = reduced.node_of_bus[closed.from];
      if (from != no_node && split.labels[from] != split.labels[reduced.node_of_bus[closed.to]])
        cut.push_back(closed.branch);
    }
    Plan plan = verify_cut(grid_, buses_, blank_plan_, cut);
    check_agreement(plan, split, buses_, weights_);
    if (plan.imbalance_mw <= plan.lower_bound_mw + record_.tolerance_mw + BestSplits::rounding_mw) {
      plan.status = Status::optimal;
    }
    return plan;
  }

  // Verifies the splits of the front. If time is too short for all of them, it takes an evenly spaced sample.
  [[nodiscard]] std::vector<Plan> alternatives(const BusGraph& reduced, const std::vector<Split>& front,
                                               const Plan& best) const {
    std::vector<Plan> plans;
    for (std::size_t place = 0; place + 1 < front.size();) {
      plans.push_back(verified_plan(reduced, front[place]));
      const double plans_in_time_left =
          (options_.time_limit_s.value_or(unlimited) - stopwatch_.seconds()) / verification_s_;
      if (plans_in_time_left < 1 || interrupted()) break;
      place += 1 + static_cast<std::size_t>(static_cast<double>(front.size() - place) / plans_in_time_left);
    }
    plans.push_back(best);
    return plans;
  }

  const Grid& grid_;
  const SolveOptions& options_;
  Stopwatch stopwatch_;  // Before the buses are weighed, because that counts towards the time.
  Weights weights_;
  WeightedBuses buses_;
  IsolatingCuts cheapest_cuts_;
  Plan blank_plan_;
  double verification_s_ = 0;
  SearchRecord record_;
};

}  // namespace

Plan solve(const Grid& grid, const Problem& problem, const SolveOptions& options) {
  check_options(options);
  check_options(problem);
  return SolveRun(grid, problem, options).run();
}

}  // namespace gridsplit
