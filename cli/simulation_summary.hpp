#pragma once

#include <string>

#include "gridsplit/dynamics.hpp"

namespace gridsplit::cli {

std::string describe(const Grid& grid, const Simulation& run);

// Its parts, for the summary of a defence.

/// "in step, and the grid survives.", as the end of a line.
std::string verdict_text(const Simulation& run);
/// "no load lost"
std::string lost_load_text(const Simulation& run);
std::string warnings_text(const Simulation& run);
/// The islands, what the relays did, and the assumptions.
std::string details_text(const Simulation& run);

}  // namespace gridsplit::cli
