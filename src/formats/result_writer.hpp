#pragma once

#include <string>
#include <vector>

#include "gridsplit/plan.hpp"

namespace gridsplit {

std::string to_json(const Grid& grid, const GridSummary& summary);

std::string to_csv(const std::vector<TracePoint>& trace);

}  // namespace gridsplit
