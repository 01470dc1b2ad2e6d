#pragma once

#include <string>

#include "islanding/model/weights.hpp"

namespace gridsplit {

/// Says why the groups cannot be split at all: two buses of one group are not connected, or kept branches join two
/// groups. Empty if neither is the case.
std::string explain_conflict(const Grid& grid, const WeightedBuses& buses);

/// For a problem that reduce() found impossible: which buses of which group cannot be connected, and what parts them.
std::string explain_separation(const Grid& grid, const WeightedBuses& buses);

}  // namespace gridsplit
