#pragma once

#include <vector>

#include "islanding/bounds/max_flow.hpp"
#include "islanding/model/graph.hpp"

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

/// Of the cheapest cuts between each group and all the others, whether or not they leave the sides connected.
struct IsolatingCuts {
  double bound = 0;  ///< No split's cut is cheaper.
  Labels labels;     ///< Each group's side, and for the nodes that are left, the group whose cut is dearest.
};

IsolatingCuts isolating_cuts_by_branches(const Graph& graph);
IsolatingCuts isolating_cuts_by_toll(const Graph& graph);

}  // namespace gridsplit
