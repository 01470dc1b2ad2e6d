#pragma once

#include <vector>

#include "islanding/graph.hpp"
#include "islanding/max_flow.hpp"

namespace gridsplit {

/// No split has less imbalance than if each patch of free nodes could share its generation and its load at will among
/// the groups that touch it. That is a transport problem, and its dual is the set of islands that must have a surplus.
class ImbalanceBound {
 public:
  explicit ImbalanceBound(const Graph& graph) : graph_(graph) {}

  double mw(const Labels& pins);

 private:
  double add_patch(Node start, const Labels& pins);

  const Graph& graph_;
  MaxFlow flow_;
  std::vector<double> pinned_mw_;
  std::vector<char> seen_;
  std::vector<Node> patch_;
  std::vector<Node> touched_from_;  // By group, the start of the last patch that it touched.
};

/// A cheapest cut between one group and all the others, whether or not it leaves the sides connected.
struct IsolatingCut {
  int branches = 0;
  std::vector<char> is_inside;
};

IsolatingCut isolating_cut(const Graph& graph, Label group);

/// No split trips fewer branches.
int branch_bound(const Graph& graph);

}  // namespace gridsplit
