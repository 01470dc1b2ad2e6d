#pragma once

#include <string>

#include "gridsplit/plan.hpp"

namespace gridsplit::cli {

// The text for people.

std::string describe(const Grid& grid, const GridSummary& summary);
std::string describe(const Grid& grid, const Plan& plan);

}  // namespace gridsplit::cli
