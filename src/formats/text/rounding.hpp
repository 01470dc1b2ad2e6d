#pragma once

#include <cmath>

namespace gridsplit {

/// A figure as it is saved. Six decimals keep watts and microseconds, and drop the noise of summation.
inline double rounded(double value, double steps_per_unit = 1e6) {
  constexpr double without_decimals = 1e15;  // From here on, a double has no decimals to drop.
  return std::abs(value) < without_decimals ? std::round(value * steps_per_unit) / steps_per_unit + 0.0 : value;
}

}  // namespace gridsplit
