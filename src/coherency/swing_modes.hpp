#pragma once

#include <optional>
#include <vector>

#include "flow/network.hpp"
#include "gridsplit/flow.hpp"

namespace gridsplit {

/// The machines of one bus, taken together as one classical machine. Per unit values are on the grid's base.
struct BusMachine {
  int node = 0;               ///< Its bus in the network.
  double inertia_pu_s2 = 0;   ///< M = 2 H / nominal angular frequency.
  double susceptance_pu = 0;  ///< Between the internal voltage and the bus.
};

/// An undamped electromechanical oscillation.
struct SwingMode {
  double frequency_squared = 0;  ///< In (rad/s)^2.
  std::vector<double> shape;     ///< Each machine's angle, scaled so that the sum of M angle^2 is 1.
};

/// The `count` slowest modes of the linearised swing equations, slowest first. The first has zero frequency: all
/// machines turn together. Returns nothing if the eigenvalues do not converge. Throws InputError for a singular
/// network.
std::optional<std::vector<SwingMode>> slowest_swing_modes(const Network& network, const Flow& flow,
                                                          const std::vector<BusMachine>& machines, int count);

}  // namespace gridsplit
