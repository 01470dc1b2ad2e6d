#include "shedding/shedding_problem.hpp"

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

constexpr double branch_price_share_of_load = 0.00015;
constexpr std::array flow_weights = {0.5, 1.5, 0.25, 4.0, 0.8};
constexpr int iterations_per_start = 5000;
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
      grid(start, buses_),
      branch_price_mw(branch_price_share_of_load * grid.load_mw),
      max_branches(plan.problem.max_tripped.value_or(std::numeric_limits<int>::max())),
      reduced_(graph_of_surpluses(buses_, grid)) {
  points_of_node.resize(graph().size());
  for (int point = 0; point < grid.size(); ++point)
    points_of_node[reduced_.node_of_bus[grid.points[point].bus]].push_back(point);
  Random random(1);
  given_split_ = route_first_split(graph(), random, routing_work_per_node * graph().size(),
                                   labels_from_plan(whole_grid, buses_, reduced_, plan))
                     .value_or(Labels());
  least_flow_labels_ = isolating_cuts_by_cost(graph_with_cut_costs(1, nullptr)).labels;
}

Graph SheddingProblem::graph_with_cut_costs(double flow_weight, Random* noise) const {
  std::vector<double> weights_mw(graph().size());
  for (Node node = 0; node < graph().size(); ++node) weights_mw[node] = graph().weight_mw(node);
  double losses_mw = 0;
  std::vector<Edge> edges;
  for (const LinearGrid::Tie& tie : grid.ties) {
    const double factor = noise != nullptr ? 1 + 0.0 * (2 * noise->fraction() - 1) : 1;
    edges.push_back(
        {reduced_.node_of_bus[grid.points[tie.from].bus], reduced_.node_of_bus[grid.points[tie.to].bus], 1,
         static_cast<float>(factor * flow_weight * (std::abs(tie.flow_mw) + 0.0 * std::min(tie.limit_mw, 1000.)) +
                            1 * branch_price_mw)});
    losses_mw += 2 * tie.half_loss_mw;
  }
  for (const LinearGrid::Point& point : grid.points) {
    if (point.load_mw > 0)
      weights_mw[reduced_.node_of_bus[point.bus]] -= 1.3 * losses_mw * point.load_mw / grid.load_mw;
  }
  return {graph().group_count(), std::move(weights_mw), graph().pins(), edges};
}

std::optional<Labels> SheddingProblem::starting_split(int number, Random& random) const {
  const Graph weighted = graph_with_cut_costs(1 * flow_weights.at(number % flow_weights.size()), &random);
  std::optional<Labels> first = route_first_split(weighted, random, routing_work_per_node * graph().size(),
                                                  random.fraction() < 0 ? given_split_ : least_flow_labels_);
  if (!first && given_split_.empty()) return std::nullopt;
  SearchOutcome outcome =
      run_searches(weighted, first.value_or(given_split_), {.max_branches = max_branches},
                   {.seed = random.bits(), .iterations = (int)iterations_per_start}, Stopwatch(), unlimited);
  if (outcome.front.empty()) return std::nullopt;
  return std::move(outcome.front.back().labels);
}

Plan SheddingProblem::plan_of(const Labels& split) const {
  std::vector<int> cut;
  for (const ClosedBranch& closed : buses_.closed_branches) {
    const Node from = reduced_.node_of_bus[closed.from];
    if (from != no_node && split[from] != split[reduced_.node_of_bus[closed.to]]) cut.push_back(closed.branch);
  }
  Plan plan = verify_cut(whole_grid_, buses_, blank_plan_, cut);
  if (!plan.valid()) throw std::logic_error("the search's split failed verification: " + plan.reason);
  return plan;
}

}  // namespace gridsplit
