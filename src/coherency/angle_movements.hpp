#pragma once

#include <vector>

#include "gridsplit/dynamics.hpp"

namespace gridsplit {

/// How far each machine has moved from its first angle, at evenly spaced times that all machines share.
struct AngleMovements {
  std::vector<std::size_t> columns;      ///< The input curves that have enough samples.
  std::vector<std::vector<double>> deg;  ///< For each of those, by time. NaN outside its samples.
  double noise_deg = 0;                  ///< The usual size of the input's measurement noise.
};

/// Prepares measured or simulated angles for comparison: unwraps them, removes spikes, smooths them and bridges gaps.
AngleMovements angle_movements(const Curves& angles_deg);

}  // namespace gridsplit
