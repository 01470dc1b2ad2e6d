#pragma once

#include <vector>

#include "flow/network.hpp"

namespace gridsplit {

/// Finds one island's least shedding, and then least movement, by linear programs repeated against the AC equations.
/// `before` is the split grid with the state before the split and the limits as applied, and the network is a part of
/// it that has units. The best state found goes into `after`, a copy of that grid: loads, units, voltages and a slack
/// bus. Priorities go by bus index. It gives up, and returns false, once the island plainly needs more than
/// `most_shed_mw`.
bool relieve_island(const Grid& before, const Network& network, const std::vector<double>& priorities,
                    double most_shed_mw, Grid& after);

}  // namespace gridsplit
