#pragma once

#include <optional>
#include <vector>

#include "islanding/model/bus_graph.hpp"
#include "islanding/random.hpp"
#include "shedding/linear_grid.hpp"

namespace gridsplit {

/// A problem as the search for the least shedding sees it.
class SheddingProblem {
 public:
  /// The plan is a valid one of the problem.
  SheddingProblem(const Grid& whole_grid, const Plan& plan, const StartingPoint& start);

  [[nodiscard]] const Graph& graph() const { return reduced_.graph; }
  /// The plan's own split.
  [[nodiscard]] const Labels& given_split() const { return given_split_; }
  /// Searches for a split that leaves little load without generation, and cuts little of the flow. Each number weighs
  /// the two in another proportion, as the best differs from grid to grid. Returns nothing if it finds no valid one.
  [[nodiscard]] std::optional<Labels> starting_split(int number, Random& random) const;
  /// The verified plan of a split.
  [[nodiscard]] Plan plan_of(const Labels& split) const;

 private:
  const Grid& whole_grid_;
  WeightedBuses buses_;
  Plan blank_plan_;

 public:
  LinearGrid grid;
  std::vector<std::vector<int>> points_of_node;
  double branch_price_mw;  ///< The shedding that one more tripped branch must save.
  int max_branches;

 private:
  [[nodiscard]] Graph graph_with_cut_costs(double flow_weight, Random* noise) const;

  BusGraph reduced_;  // Its weights are the surpluses with every unit at its capacity.
  Labels given_split_;
  Labels least_flow_labels_;
};

}  // namespace gridsplit
