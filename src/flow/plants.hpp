#pragma once

#include <string>
#include <vector>

#include "flow/network.hpp"
#include "gridsplit/flow.hpp"

namespace gridsplit {

/// The units in service at one node. A unit that forms no voltage counts with its stated Mvar as both of its limits.
struct Plant {
  int node = 0;
  std::vector<int> units;
  bool regulates_voltage = false;  ///< If not, its units give the Mvar that the file states.
  double setpoint_pu = 1;
  double output_mw = 0;
  double output_mvar = 0;
  double min_mvar = 0;
  double max_mvar = 0;
  bool is_swing = false;       ///< It regulates voltage at a slack bus. An island may have several.
  bool stands_by = false;      ///< It would regulate voltage, but another plant on its busbar does.
  bool holds_own_bus = false;  ///< An order has taken its units off remote control.
};

/// Replaces an infinite Mvar limit by a very large one, so that ranges can be compared.
double finite_mvar(double limit_mvar);

/// Labels each node with the lowest node that branches without impedance join it to.
std::vector<int> busbars_of(const Network& network);

/// The network's plants, or none if no unit in service forms a voltage. The reference plant comes first: the one at
/// the first slack bus that has such a unit, or else the largest.
std::vector<Plant> find_plants(const Grid& grid, const Network& network, std::vector<std::string>& warnings);

/// Sets each bus of the network to the kind (slack, PV, PQ or isolated) that the power flow treats it as, so that other
/// tools agree. Returns the network's plants.
std::vector<Plant> make_bus_kinds_explicit(Grid& grid, const Network& network);

/// Divides a plant's solved output among its units, and writes it to the flow. Units without MW limits, such as
/// external grids, take equal parts of any change in MW; if there is none, the first unit that forms a voltage takes it
/// all. If the plant regulates voltage, every such unit gives the same share of its reactive range.
void share_among_units(const Grid& grid, const Plant& plant, Complex output_mva, Flow& flow);

}  // namespace gridsplit
