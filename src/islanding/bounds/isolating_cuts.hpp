#pragma once

#include "islanding/model/graph.hpp"

namespace gridsplit {

/// The minimum cuts between each group and all the others, whether or not they leave the sides connected. They give a
/// lower bound on any split's cut, and a good start for the search.
struct IsolatingCuts {
  double bound = 0;  ///< In branches or MW, as the cuts were measured.
  Labels labels;     ///< Each group's side of its cut. The nodes on no side go to the group whose cut is dearest.
};

IsolatingCuts isolating_cuts_by_branches(const Graph& graph);
IsolatingCuts isolating_cuts_by_cost(const Graph& graph);

}  // namespace gridsplit
