#pragma once

#include <vector>

#include "relief/island/control.hpp"

namespace gridsplit {

/// One island's state under some orders. The lists of voltages go by the nodes of its network.
struct OperatingPoint {
  std::vector<Control> controls;
  std::vector<double> vm_pu;
  std::vector<double> va_rad;
  std::vector<int> tripped_units;
  int reference_node = 0;
  std::vector<char> has_voltage_order;  ///< The node's plant is told to hold `vm_pu` at its own bus.

  /// Writes the island's loads, units, devices and voltages into `after`, which is as it was before the orders.
  void store(const Network& network, Grid& after) const;
};

}  // namespace gridsplit
