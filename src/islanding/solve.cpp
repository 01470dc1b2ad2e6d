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
#include "islanding/solver_memory.hpp"
#include "islanding/start/backtracking.hpp"
#include "islanding/start/first_split.hpp"
#include "islanding/start/warm_start.hpp"
#include "islanding/verification.hpp"

namespace gridsplit {
namespace {

// With alternatives, the search leaves the rest of the time limit for verifying them.
constexpr double search_time_share_with_alternatives = 0.8;
// As shares of the generation. A brief search follows the last plan only if the buses' weights have changed by less
// than the first in all. Where the last plan was within the second of the bound, longer searches follow if the new one
// is not.
constexpr double small_change_share = 0.1;
constexpr double brief_excess_share = 5e-4;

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
  // The memory may be null.
  SolveRun(const Grid& grid, const Problem& problem, const SolveOptions& options, SolverMemory* memory)
      : grid_(grid), options_(options), memory_(memory), weights_(objective_weights(problem)) {
    const bool is_remembered = memory != nullptr && memory->network;
    buses_ = is_remembered ? memory->network->buses : connect_buses(grid, problem);
    const double connected_s = stopwatch_.seconds();
    blank_plan_ = is_remembered ? memory->network->blank_plan : empty_plan(grid, problem, buses_);
    if (memory != nullptr && !is_remembered)
      memory->network =
          std::make_shared<SolverMemory::Network>(SolverMemory::Network{buses_, blank_plan_, connected_s});
    weigh_connected_buses(grid, problem, buses_);
    blank_plan_.warnings = buses_.warnings;
    // Verifying a plan takes about as long as connecting the buses.
    verification_s_ = is_remembered ? memory->network->connecting_s : connected_s;
    record_options(options, record_);
    record_.tolerance_mw = options.tolerance_mw.value_or(default_tolerance_share * buses_.positive_generation_mw);
  }

  Plan run(bool starts_from_last) {
    starts_from_last_ = starts_from_last;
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
    const std::optional<BusGraph> reduced = reduced_graph();
    if (!reduced) return no_plan(Status::infeasible, explain_separation(grid_, buses_));
    if (!minimises_imbalance()) cheapest_cuts_ = isolating_cuts_by_cost(reduced->graph);
    const JunctionGraph junctions(reduced->graph);
    if (starts_from_last_ && !memory_->last_split.empty()) return improve(*reduced, junctions, memory_->last_split);
    const Labels earlier =
        options_.start != nullptr ? labels_from_plan(grid_, buses_, *reduced, *options_.start) : cheapest_cuts_.labels;
    const BacktrackingResult first = find_first_split(junctions.graph(), junctions.of_junctions(earlier));
    if (first.split) return improve(*reduced, junctions, junctions.expanded_near(*first.split, earlier));
    if (first.proved_impossible) {
      return no_plan(Status::infeasible,
                     "each group could be connected alone, but every way to connect them all makes two share a bus");
    }
    return no_plan(Status::not_found, interrupted() ? "interrupted before the first valid split"
                                                    : "no way was found to connect all groups without two sharing a "
                                                      "bus, nor a proof that there is none; another seed may find one");
  }

  // Flows change with the injections, so a graph whose cut costs count them is not kept.
  std::optional<BusGraph> reduced_graph() {
    if (memory_ == nullptr || weights_.disruption > 0) return reduce(build_graph(buses_, weights_));
    if (memory_->reduction) {
      if (std::optional<BusGraph> reweighed = memory_->reduction->reweighed(buses_, weights_)) return reweighed;
    }
    memory_->reduction.reset();
    memory_->last_split.clear();
    const BusGraph unreduced = build_graph(buses_, weights_);
    std::optional<BusGraph> reduced = reduce(unreduced);
    if (reduced) memory_->reduction = std::make_shared<KeptReduction>(unreduced, *reduced);
    return reduced;
  }

  // Routing finds splits and backtracking proves that there is none. They take turns, so the easier job ends first.
  [[nodiscard]] BacktrackingResult find_first_split(const Graph& graph, const Labels& earlier) const {
    // Each turn gets more work than the last, so that little is lost on the turns that were too short.
    constexpr std::int64_t growth = 4;
    // Work is measured in sweeps, in which each group visits every node. Many groups have small trees, so only a few
    // count.
    constexpr int max_groups_in_sweep = 8;
    constexpr std::int64_t first_turn_sweeps = 50;
    // The longest turn bounds the time until `not_found`. Small graphs can afford more sweeps.
    constexpr std::int64_t longest_turn_sweeps = 1000;
    constexpr std::int64_t small_graph_longest_turn_work = 20'000'000;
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

  [[nodiscard]] bool follows_small_change() const {
    if (!starts_from_last_ || !memory_->settled || options_.time_limit_s || options_.iterations ||
        options_.alternatives)
      return false;
    double change_mw = 0;
    for (std::size_t bus = 0; bus < buses_.weight_mw.size(); ++bus)
      change_mw += std::abs(buses_.weight_mw[bus] - memory_->settled->weight_mw[bus]);
    return change_mw <= small_change_share * buses_.positive_generation_mw;
  }

  [[nodiscard]] SearchOutcome search(const JunctionGraph& junctions, const Labels& first_split,
                                     const SearchGoal& goal) const {
    const double limit_s = options_.time_limit_s.value_or(unlimited);
    const double end_s =
        options_.alternatives ? search_time_share_with_alternatives * limit_s : limit_s - verification_s_;
    const double allowed_mw = std::max(brief_excess_share * buses_.positive_generation_mw, goal.tolerance_mw);
    for (const Effort effort : {Effort::brief, Effort::moderate}) {
      if (!follows_small_change()) break;
      SearchOutcome outcome = run_searches(junctions, first_split, goal, options_, effort, stopwatch_, end_s);
      const bool has_lost_balance =
          memory_->settled->excess_mw <= allowed_mw && outcome.least_objective_mw - goal.bound_mw > allowed_mw;
      if (!outcome.front.empty() && !has_lost_balance) return outcome;
    }
    return run_searches(junctions, first_split, goal, options_, Effort::full, stopwatch_, end_s);
  }

  void remember(const SearchOutcome& outcome, const SearchGoal& goal) {
    if (memory_ == nullptr) return;
    if (memory_->reduction) memory_->last_split = outcome.front.back().labels;
    memory_->settled.reset();
    if (!outcome.is_thorough || interrupted()) return;
    memory_->settled = std::make_shared<SolverMemory::Settled>(
        SolverMemory::Settled{buses_.weight_mw, outcome.least_objective_mw - goal.bound_mw});
  }

  Plan improve(const BusGraph& reduced, const JunctionGraph& junctions, const Labels& first_split) {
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
    const SearchOutcome outcome = search(junctions, first_split, goal);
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
    remember(outcome, goal);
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
  SolverMemory* memory_;
  bool starts_from_last_ = false;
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
  return SolveRun(grid, problem, options, nullptr).run(false);
}

Plan solve_with_memory(const Grid& grid, const Problem& problem, const SolveOptions& options, SolverMemory& memory,
                       bool starts_from_last) {
  check_options(options);
  check_options(problem);
  return SolveRun(grid, problem, options, &memory).run(starts_from_last);
}

}  // namespace gridsplit
