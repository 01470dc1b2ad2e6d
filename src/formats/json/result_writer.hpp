#pragma once

#include <string>
#include <vector>

#include "gridsplit/dynamics.hpp"

namespace gridsplit {

std::string to_json(const Grid& grid, const GridSummary& summary);

std::string to_csv(const std::vector<TracePoint>& trace);
std::string to_csv(const Curves& curves);

}  // namespace gridsplit
