#pragma once

#include <string>
#include <vector>

#include "grid/validation.hpp"
#include "gridsplit/plan.hpp"

namespace gridsplit {

/// A branch that is in service before the split.
struct ClosedBranch {
  BusIndex from;
  BusIndex to;
  int branch;    ///< Its index in the grid.
  bool is_kept;  ///< It must not be tripped.
};

/// A checked problem in terms of bus indices, with each bus's weight: its net injection in MW. This is all that the
/// search and the verification share.
struct WeightedBuses {
  std::vector<std::vector<BusIndex>> groups;
  std::vector<int> outages;                   ///< Indices of branches, ascending.
  std::vector<int> kept;                      ///< Indices of the branches that the problem names as kept, ascending.
  std::vector<ClosedBranch> closed_branches;  ///< Those in service, less the outages.
  std::vector<BusIndex> part_of;              ///< Each bus's connected part, as from connected_parts().
  std::vector<char> reaches_group;            ///< By bus: it is connected to some group, and so gets an island.
  std::vector<double> generation_mw;
  std::vector<double> losses_mw;
  std::vector<double> weight_mw;  ///< Generation less load and losses.
  std::vector<double> flow_mw;    ///< By branch, the absolute flow before the split. See measure_flows().
  std::string failure;            ///< Why a power flow that the problem needs has no solution.
  double positive_generation_mw = 0;
  std::vector<BusNumber> left_out_buses;
  std::vector<std::string> warnings;
};

/// Checks the problem and finds each bus's weight. Throws InputError for a faulty grid or group.
WeightedBuses weigh_buses(const Grid& grid, const Problem& problem, OneGroup one_group = OneGroup::refused);

/// The two halves of weigh_buses(). The first checks the problem and finds all that does not depend on the injections.
WeightedBuses connect_buses(const Grid& grid, const Problem& problem, OneGroup one_group = OneGroup::refused);
void weigh_connected_buses(const Grid& grid, const Problem& problem, WeightedBuses& buses);

/// Fills in `flow_mw`, which the disruption sums up, or else `failure`. Throws InputError for a grid without electrical
/// data.
void measure_flows(const Grid& grid, WeightedBuses& buses);

/// The weights of imbalance, disruption and tripped branches in the problem's objective.
Weights objective_weights(const Problem& problem);

}  // namespace gridsplit
