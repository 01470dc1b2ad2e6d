#pragma once

#include <string>
#include <vector>

#include "flow/network.hpp"
#include "gridsplit/flow.hpp"

namespace gridsplit {

/// The units in service at one node.
struct Plant {
  int node = 0;
  std::vector<int> units;
  bool regulates = false;  ///< It holds its voltage; otherwise its units give their Mvar as stated.
  double setpoint_pu = 1;
  double output_mw = 0;
  double output_mvar = 0;
  double min_mvar = 0;
  double max_mvar = 0;
};

/// The reference comes first: the first slack bus with a unit, else the largest plant. Empty for a dark network.
std::vector<Plant> find_plants(const Grid& grid, const Network& network, std::vector<std::string>& warnings);

/// The first unit makes up the MW, and a regulating plant's units go equally far through their reactive ranges.
void share_output(const Grid& grid, const Plant& plant, Complex output_mva, Flow& flow);

}  // namespace gridsplit
