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
  bool regulates_voltage = false;  ///< If not, its units give the Mvar that the file states.
  double setpoint_pu = 1;
  double output_mw = 0;
  double output_mvar = 0;
  double min_mvar = 0;
  double max_mvar = 0;
};

/// The network's plants, or none if it has no unit in service. The reference plant comes first: the one at the first
/// slack bus that has a unit, or else the largest.
std::vector<Plant> find_plants(const Grid& grid, const Network& network, std::vector<std::string>& warnings);

/// Divides a plant's solved output among its units, and writes it to the flow. The first unit takes any change in MW.
/// If the plant regulates voltage, every unit gives the same share of its reactive range.
void share_among_units(const Grid& grid, const Plant& plant, Complex output_mva, Flow& flow);

}  // namespace gridsplit
