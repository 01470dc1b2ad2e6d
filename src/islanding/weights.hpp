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
  double positive_generation_mw = 0;
  std::vector<BusNumber> left_out_buses;
  std::vector<std::string> warnings;
};

/// Throws InputError for a faulty grid or group.
WeightedBuses weigh_buses(const Grid& grid, const Problem& problem);

}  // namespace gridsplit
