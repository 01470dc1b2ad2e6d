#pragma once

#include "gridsplit/flow.hpp"

namespace gridsplit {

/// The power flow from which a simulation starts. It is solved with and without reactive limits, and the solution
/// nearer to the file's own voltages is taken.
Flow starting_flow(const Grid& grid);

}  // namespace gridsplit
