#pragma once

#include <string>

#include "gridsplit/grid.hpp"

namespace gridsplit {

std::string to_json(const Grid& grid, const GridSummary& summary);

}  // namespace gridsplit
