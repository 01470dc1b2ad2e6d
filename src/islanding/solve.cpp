#include <fmt/format.h>

#include <cmath>
#include <stdexcept>

#include "grid/topology.hpp"
#include "gridsplit/islanding.hpp"
#include "islanding/backtracking.hpp"
#include "islanding/first_split.hpp"
#include "islanding/infeasibility.hpp"
#include "islanding/reduction.hpp"
#include "islanding/searches.hpp"
#include "islanding/verification.hpp"

namespace gridsplit {
namespace {

constexpr double default_tolerance_share = 1e-4;

void check_options(const SolveOptions& options) {
  const auto is_amount = [](std::optional<double> value) { return !value || (std::isfinite(*value) && *value >= 0); };
  if (options.tenure < 0) throw InputError("the tenure must not be negative");
  if (options.iterations.value_or(0) < 0) throw InputError("the number of iterations must not be negative");
  if (!is_amount(options.time_limit_s)) throw InputError("the time limit must be finite and not negative");
  if (!is_amount(options.tolerance_mw)) throw InputError("the tolerance must be finite and not negative");
}

// Routing finds splits and backtracking proves that there is none. They take turns, so the easier job ends first.
BacktrackingResult find_first_split(const Graph& graph, Random& random, const Budget& budget) {
  constexpr std::int64_t growth = 4;
  const std::int64_t sweep = std::int64_t{graph.size()} * std::min(graph.group_count(), 8);
  const std::int64_t most_work = std::max<std::int64_t>(400 * sweep, 20'000'000);
  for (std::int64_t work = 50 * sweep; work <= most_work; work *= growth) {
    if (std::optional<Labels> split = route_first_split(graph, random, work)) return {.split = std::move(split)};
    BacktrackingResult result = backtrack_for_split(graph, work / growth);
    if (result.split || result.proved_impossible || budget.interrupted()) return result;
  }
  return {};
}

std::vector<int> branches_between_islands(const Grid& grid, const BusGraph& reduced, const Labels& labels) {
  std::vector<int> cut;
  for (int index = 0; index < std::ssize(grid.branches); ++index) {
    const Branch& branch = grid.branches[index];
    const Node from = reduced.node_of_bus[branch.from_index];
    const Node to = reduced.node_of_bus[branch.to_index];
    if (exists(grid, branch) && from != no_node && labels[from] != labels[to]) cut.push_back(index);
  }
  return cut;
}

void check_agreement(const Plan& plan, const Split& split, const WeightedBuses& buses) {
  if (!plan.valid()) throw std::logic_error("the search's split failed verification: " + plan.reason);
  double allowed_error_mw = 1e-3;
  for (const double weight_mw : buses.weight_mw) allowed_error_mw += 1e-9 * std::abs(weight_mw);
  if (std::abs(plan.imbalance_mw - split.imbalance_mw) > allowed_error_mw ||
      std::ssize(plan.tripped) != split.cut_branches) {
    throw std::logic_error(fmt::format("the search counted {} MW and {} branches, the verification {} and {}",
                                       split.imbalance_mw, split.cut_branches, plan.imbalance_mw, plan.tripped.size()));
  }
}

class Solve {
 public:
  Solve(const Grid& grid, const Problem& problem, const SolveOptions& options)
      : grid_(grid), problem_(problem), options_(options), budget_(options), buses_(weigh_buses(grid, problem)) {
    record_.algorithm = options.algorithm;
    record_.seed = options.seed;
    record_.tenure = options.tenure;
    record_.tolerance_mw = options.tolerance_mw.value_or(default_tolerance_share * buses_.positive_generation_mw);
  }

  Plan run() {
    Plan plan = find_plan();
    record_.iterations = budget_.iterations();
    record_.interrupted = budget_.interrupted();
    record_.seconds = budget_.seconds();
    if (plan.valid()) record_.trace.push_back({record_.iterations, record_.seconds, record_.trace.back().imbalance_mw});
    plan.search = std::move(record_);
    return plan;
  }

 private:
  [[nodiscard]] Plan no_plan(Status status, std::string reason) const {
    Plan plan = empty_plan(grid_, problem_, buses_);
    plan.status = status;
    plan.reason = std::move(reason);
    return plan;
  }

  Plan find_plan() {
    if (std::string reason = explain_scattered_group(grid_, buses_); !reason.empty()) {
      return no_plan(Status::infeasible, std::move(reason));
    }
    const std::optional<BusGraph> reduced = reduce(build_graph(grid_, buses_));
    if (!reduced) return no_plan(Status::infeasible, explain_separation(grid_, buses_));
    Random random(options_.seed);
    const BacktrackingResult first = find_first_split(reduced->graph, random, budget_);
    if (first.split) return improve(*reduced, *first.split, random);
    if (first.proved_impossible) {
      return no_plan(Status::infeasible,
                     "each group could be connected alone, but every way to connect them all makes two share a bus");
    }
    return no_plan(Status::not_found, budget_.interrupted()
                                          ? "interrupted before the first valid split"
                                          : "no way was found to connect all groups without two sharing a bus, "
                                            "nor a proof that there is none; another seed may find one");
  }

  Plan improve(const BusGraph& reduced, const Labels& first_split, Random& random) {
    const bool is_paper = options_.algorithm == Algorithm::paper;
    SearchState state(reduced.graph, first_split, is_paper ? 0 : record_.tolerance_mw, budget_, random);
    // A free node can be reached by two groups, so only a graph without any has no boundary.
    const bool is_only_split = state.partition().boundary().empty();
    if (!is_only_split) (is_paper ? run_paper_search : run_standard_search)(state, options_.tenure);
    record_.trace = state.incumbent().trace();

    const Split& best = state.incumbent().best();
    Plan plan = verify_cut(grid_, problem_, buses_, branches_between_islands(grid_, reduced, best.labels));
    check_agreement(plan, best, buses_);
    if (is_only_split) plan.lower_bound_mw = plan.imbalance_mw;
    if (plan.imbalance_mw <= plan.lower_bound_mw + record_.tolerance_mw + Incumbent::rounding_mw) {
      plan.status = Status::optimal;
    }
    return plan;
  }

  const Grid& grid_;
  const Problem& problem_;
  const SolveOptions& options_;
  Budget budget_;  // Before the buses are weighed, because that counts towards the time.
  WeightedBuses buses_;
  SearchRecord record_;
};

}  // namespace

Plan solve(const Grid& grid, const Problem& problem, const SolveOptions& options) {
  check_options(options);
  return Solve(grid, problem, options).run();
}

}  // namespace gridsplit
