#pragma once

#include <vector>

#include "gridsplit/grid.hpp"

namespace gridsplit {

/// For each bus, the output of its units and DC link ends in service.
std::vector<double> generation_by_bus_mw(const Grid& grid);

}  // namespace gridsplit
