#pragma once

#include "gridsplit/flow.hpp"

namespace gridsplit {

/// The power flow with or without reactive limits, whichever the file's own voltages are nearer to.
Flow starting_flow(const Grid& grid);

}  // namespace gridsplit
