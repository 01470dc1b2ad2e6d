#pragma once

#include <string>

#include "islanding/model/weights.hpp"

namespace gridsplit {

/// Names two buses of one group that no branches connect, or two of different groups that kept branches do. Empty where
/// there are none.
std::string explain_conflict(const Grid& grid, const WeightedBuses& buses);

/// For a problem that reduce() found impossible: which buses of which group cannot be connected, and what parts them.
std::string explain_separation(const Grid& grid, const WeightedBuses& buses);

}  // namespace gridsplit
