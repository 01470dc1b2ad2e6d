#pragma once

#include <optional>
#include <vector>

#include "flow/network.hpp"

namespace gridsplit {

/// The nodes' angles without resistance, at 1 pu, with the reference at 0. Nothing where reactances cancel out.
std::optional<std::vector<double>> dc_angles_rad(const Grid& grid, const Network& network,
                                                 std::vector<double> injection_pu, int reference);

/// What enters the link at its from end.
double dc_flow_mw(const Grid& grid, const Network::Link& link, const std::vector<double>& angles_rad);

}  // namespace gridsplit
