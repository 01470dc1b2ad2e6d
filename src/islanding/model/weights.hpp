#pragma once

#include <string>
#include <vector>

#include "gridsplit/plan.hpp"

namespace gridsplit {

struct Tie {
  BusIndex from;
  BusIndex to;
  int branch;
  bool is_kept;
};

/// A checked problem in terms of bus indices. All that the search and the verification share.
struct WeightedBuses {
  std::vector<std::vector<BusIndex>> groups;
  std::vector<int> outages;       ///< Indices of branches, ascending.
  std::vector<int> kept;          ///< The same, of those that are named.
  std::vector<Tie> ties;          ///< The branches that exist, less the outages.
  std::vector<BusIndex> part_of;  ///< As from connected_parts().
  std::vector<char> in_play;      ///< Connected to some group.
  std::vector<double> generation_mw;
  std::vector<double> losses_mw;
  std::vector<double> weight_mw;  ///< Generation less load and losses.
  std::vector<double> flow_mw;    ///< By branch, its size before the split. Empty unless measure_flows() was called.
  std::string failure;            ///< Why a power flow that the problem needs has no solution.
  double positive_generation_mw = 0;
  std::vector<BusNumber> left_out_buses;
  std::vector<std::string> warnings;
};

/// Throws InputError for a faulty grid or group.
WeightedBuses weigh_buses(const Grid& grid, const Problem& problem);

/// Fills in the flows that disruption counts, or the failure. Throws InputError for a grid without electrical data.
void measure_flows(const Grid& grid, WeightedBuses& buses);

/// Of imbalance, disruption and branches in the problem's objective.
Weights objective_weights(const Problem& problem);

}  // namespace gridsplit
