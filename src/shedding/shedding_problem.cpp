#include "shedding/shedding_problem.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "islanding/bounds/isolating_cuts.hpp"
#include "islanding/model/reduction.hpp"
#include "islanding/search/multi_start.hpp"
#include "islanding/start/first_split.hpp"
#include "islanding/start/warm_start.hpp"
#include "islanding/verification.hpp"

namespace gridsplit {
namespace {

// A branch is worth 1.5 MW in a grid of 10,000.
constexpr double branch_price_share_of_load = 1.5e-4;
// What a MW on a tripped branch counts beside one of imbalance. The best proportion differs from grid to grid.
constexpr std::array flow_weights = {0.3, 0.9, 0.15, 2.4, 0.5};
// Each branch's weight is drawn this far to either side, so that the starts take different corridors. Which corridors
// connect a group decides more than annealing can change.
constexpr double flow_weight_scatter = 0.8;
// This share of the starts begins at the plan's split, and the others at the cut of least flow.
constexpr double share_from_plan = 0.3;
// A split grid loses more than the whole one, by about this factor.
constexpr double loss_factor_after_split = 1.3;
// The searches are short, as many are run.
constexpr std::int64_t buses_per_start_iteration = 2;
constexpr std::int64_t min_start_iterations = 500;
constexpr std::int64_t routing_work_per_node = 2000;

BusGraph graph_of_surpluses(WeightedBuses buses, const LinearGrid& grid) {
  for (const LinearGrid::Point& point : grid.points) buses.weight_mw[point.bus] = point.surplus_mw;
  return reduce(build_graph(buses)).value();
}

}  // namespace

SheddingProblem::SheddingProblem(const Grid& whole_grid, const Plan& plan, const StartingPoint& start)
    : whole_grid_(whole_grid),
      buses_(weigh_buses(whole_grid, plan.problem)),
      blank_plan_(empty_plan(whole_grid, plan.problem, buses_)),
      grid_(start, buses_),
      reduced_(graph_of_surpluses(buses_, grid_)),
      points_of_node_(graph().size()),
      plans_labels_(labels_from_plan(whole_grid, buses_, reduced_, plan)) {
  if (plan.disruption_mw) measure_flows(whole_grid, buses_);
  for (int point = 0; point < grid_.size(); ++point) points_of_node_[node_of(point)].push_back(point);
  Random unused(0);
  least_flow_labels_ = isolating_cuts_by_cost(graph_with_cut_costs(1, 0, unused)).labels;
}

double SheddingProblem::branch_price_mw() const { return branch_price_share_of_load * grid_.load_mw; }

int SheddingProblem::max_branches() const {
  return blank_plan_.problem.max_tripped.value_or(std::numeric_limits<int>::max());
}

Graph SheddingProblem::graph_with_cut_costs(double flow_weight, double scatter, Random& random) const {
  double losses_mw = 0;
  std::vector<Edge> edges;
  for (const LinearGrid::Tie& tie : grid_.ties) {
    const double weight = flow_weight * (1 + scatter * (2 * random.fraction() - 1));
    edges.push_back({node_of(tie.from), node_of(tie.to), 1,
                     static_cast<float>(weight * std::abs(tie.flow_mw) + branch_price_mw())});
    losses_mw += 2 * tie.half_loss_mw * loss_factor_after_split;
  }
  std::vector<double> weights_mw(graph().size());
  for (int point = 0; point < grid_.size(); ++point) {
    const LinearGrid::Point& data = grid_.points[point];
    weights_mw[node_of(point)] += data.surplus_mw - (data.load_mw > 0 ? losses_mw * data.load_mw / grid_.load_mw : 0);
  }
  return {graph().group_count(), std::move(weights_mw), graph().pins(), edges};
}

std::optional<Labels> SheddingProblem::starting_split(int number, Random& random) const {
  const std::int64_t routing_work = routing_work_per_node * graph().size();
  if (number == 0) return route_first_split(graph(), random, routing_work, plans_labels_);
  const Graph weighted =
      graph_with_cut_costs(flow_weights.at(number % flow_weights.size()), flow_weight_scatter, random);
  std::optional<Labels> first;
  if (random.fraction() > share_from_plan)
    first = route_first_split(weighted, random, routing_work, least_flow_labels_);
  if (!first) first = route_first_split(weighted, random, routing_work, plans_labels_);
  if (!first) return std::nullopt;
  const SolveOptions options{.seed = random.bits(),
                             .iterations = std::max(grid_.size() / buses_per_start_iteration, min_start_iterations)};
  SearchOutcome outcome =
      run_searches(weighted, *first, {.max_branches = max_branches()}, options, Stopwatch(), unlimited);
  if (outcome.front.empty()) return std::nullopt;
  return std::move(outcome.front.back().labels);
}

Plan SheddingProblem::plan_of(const Labels& split) const {
  std::vector<int> cut;
  for (const LinearGrid::Tie& tie : grid_.ties) {
    if (split[node_of(tie.from)] != split[node_of(tie.to)]) cut.push_back(tie.branch);
  }
  Plan plan = verify_cut(whole_grid_, buses_, blank_plan_, cut);
  if (!plan.valid()) throw std::logic_error("the search's split failed verification: " + plan.reason);
  return plan;
}

}  // namespace gridsplit
