#pragma once

#include <vector>

#include "gridsplit/coherency.hpp"

namespace gridsplit {

/// Ways to group the machines, likeliest first, from the curves up to `known_s` alone. The angles are extrapolated at
/// their last speeds, since what counts is which machines will be together when the breakers open, and after.
std::vector<Grouping> likely_groupings(const Curves& angles_deg, double known_s, double delay_s);

}  // namespace gridsplit
