#pragma once

#include <vector>

#include "gridsplit/dynamics.hpp"

namespace gridsplit {

/// How far each machine has moved from its first angle, on one even grid of times.
struct Movements {
  std::vector<std::size_t> columns;  ///< Those of the curves that have enough samples.
  std::vector<std::vector<double>> deg;
  double noise_deg = 0;  ///< What is left of it in the movements.
};

/// Unwraps, takes out spikes, smooths and bridges gaps.
Movements clean_movements(const Curves& angles_deg);

}  // namespace gridsplit
