#pragma once

#include <vector>

#include "gridsplit/grid.hpp"

namespace gridsplit {

/// Returns each bus's generation: the sum of its units and DC link ends that are in service.
std::vector<double> generation_by_bus_mw(const Grid& grid);

}  // namespace gridsplit
