#pragma once

#include <vector>

#include "gridsplit/flow.hpp"
#include "gridsplit/plan.hpp"

namespace gridsplit {

// The orders aim this far inside a limit, so that the error of the last linear step does not carry them over it. A
// limit that is broken already is moved this far beyond the value that breaks it.
inline constexpr double margin_mva = 0.01;
inline constexpr double margin_pu = 2e-5;
inline constexpr double margin_deg = 0.002;

/// Gives each branch without angle limits the default, around its phase shift.
void fill_angle_limits(Grid& grid, double max_angle_deg);

/// Stores the flow's voltages and outputs in the grid, wherever it converged.
void adopt_flow(Grid& grid, const Flow& flow);

/// Widens each limit that the flow breaks, and narrows the units' maximum to their reserve above the grid's outputs.
void apply_limits(Grid& grid, const Flow& before, double reserve_percent);

/// A violation, with the index of a bus at which it lies.
struct PlacedViolation {
  BusIndex bus;
  Violation violation;
};

/// The limits that the flow breaks. One is `preexisting` where only `stated` has it so narrow, and not `applied`.
std::vector<PlacedViolation> find_violations(const Grid& stated, const Grid& applied, const Flow& flow);

/// "branch 4-5 carries 612.0 MVA, and its limit is 600.0"
std::string describe(const Violation& violation);

}  // namespace gridsplit
