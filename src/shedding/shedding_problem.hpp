#pragma once

#include <optional>
#include <span>
#include <vector>

#include "islanding/model/bus_graph.hpp"
#include "islanding/random.hpp"
#include "shedding/linear_grid.hpp"

namespace gridsplit {

/// A problem as the search for the least shedding sees it: a graph in which to move nodes, and a linear grid by which
/// to judge the moves.
class SheddingProblem {
 public:
  /// The plan is a valid one of the problem.
  SheddingProblem(const Grid& whole_grid, const Plan& plan, const StartingPoint& start);

  /// Its weights are the surpluses with every unit at its capacity.
  [[nodiscard]] const Graph& graph() const { return reduced_.graph; }
  [[nodiscard]] const LinearGrid& grid() const { return grid_; }
  [[nodiscard]] std::span<const int> points_of(Node node) const { return points_of_node_[node]; }
  /// The shedding that one more tripped branch must save.
  [[nodiscard]] double branch_price_mw() const;
  [[nodiscard]] int max_branches() const;

  /// Number 0 is the plan's own split. For any other, the tabu search seeks one that leaves little load without
  /// generation and cuts little of the flow, in proportions that differ from number to number. Returns nothing if it
  /// finds no valid split.
  [[nodiscard]] std::optional<Labels> starting_split(int number, Random& random) const;
  /// The verified plan of a split.
  [[nodiscard]] Plan plan_of(const Labels& split) const;

 private:
  [[nodiscard]] Node node_of(int point) const { return reduced_.node_of_bus[grid_.points[point].bus]; }
  [[nodiscard]] Graph graph_with_cut_costs(double flow_weight, double scatter, Random& random) const;

  const Grid& whole_grid_;
  WeightedBuses buses_;
  Plan blank_plan_;
  LinearGrid grid_;
  BusGraph reduced_;
  std::vector<std::vector<int>> points_of_node_;
  Labels plans_labels_;
  Labels least_flow_labels_;
};

}  // namespace gridsplit
