#pragma once

#include <vector>

#include "islanding/bounds/max_flow.hpp"
#include "islanding/model/graph.hpp"

namespace gridsplit {

/// A lower bound on the imbalance of every split. It lets each connected region of free nodes share its generation and
/// its load at will among the groups that touch it. That is a transport problem, which one maximum flow solves.
class ImbalanceBound {
 public:
  explicit ImbalanceBound(const Graph& graph) : graph_(graph) {}

  /// The bound for the splits that keep these pins.
  double mw(const Labels& pins);

 private:
  double add_free_region(Node start, const Labels& pins);

  const Graph& graph_;
  MaxFlow flow_;
  std::vector<double> pinned_mw_;
  std::vector<char> seen_;
  std::vector<Node> region_;
  std::vector<Node> last_region_touched_;  // By group, the start node of the last region that it touched.
};

}  // namespace gridsplit
