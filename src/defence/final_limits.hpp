#pragma once

#include "dynamics/engine/power_system.hpp"

namespace gridsplit {

/// Says in the plan's `secure` whether the grid keeps its ratings and its limits of voltage and angle in the state that
/// a run with the plan has reached. It sets `holds`, `reason` and `violations`, and each island's `holds` and `reason`.
/// `start` is the power flow from which that run began.
void judge_final_limits(const Grid& grid, const Flow& start, const PowerSystem& end, Plan& plan);

}  // namespace gridsplit
