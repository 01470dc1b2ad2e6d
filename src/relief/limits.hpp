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

/// The margin for a branch's rating. It is `margin_mva`, or less where that would be a noticeable part of the rating.
double rating_margin_mva(const Branch& branch);

/// Whether the unit can keep an island alive. A condenser, or the source of an equivalent, holds a voltage but has no
/// MW with which to hold the frequency.
inline bool can_carry_island(const Unit& unit) { return unit.forms_voltage && (unit.min_mw != 0 || unit.max_mw != 0); }

/// Whether the unit draws MW within limits that the file states. Without them, what it draws may be customers' load
/// that the file has netted against generation.
bool is_pump(const Unit& unit);

/// Gives each branch that has no angle limits those of `max_angle_deg` on either side of its phase shift.
void fill_angle_limits(Grid& grid, double max_angle_deg);

/// Stores the flow's voltages and outputs in the grid, wherever it converged. The set points stay as they are.
void adopt_flow(Grid& grid, const Flow& flow);

/// Turns the limits as stated into the limits as applied. A limit that the flow before the split breaks is widened to
/// admit that flow, and each unit's maximum is lowered to its present output plus the reserve. A unit whose
/// minimum is a placeholder is not turned into a load.
void apply_limits(Grid& grid, const Flow& before, double reserve_percent);
/// The same for the limits of buses and branches alone.
void apply_network_limits(Grid& grid, const Flow& before);

/// A violation, with the index of a bus at which it lies.
struct LocatedViolation {
  BusIndex bus;
  Violation violation;
};

/// The limits that the flow breaks. A violation is `preexisting` if it breaks the limit as stated but not as applied.
std::vector<LocatedViolation> find_violations(const Grid& stated, const Grid& applied, const Flow& flow);
/// The same for the limits of buses and branches alone. It reads only the flow's voltages and branches.
std::vector<LocatedViolation> find_network_violations(const Grid& stated, const Grid& applied, const Flow& flow);

/// Ranks violations of different kinds: a thousandth of a pu counts like a MW or a degree.
double severity(const Violation& violation);

/// The violation in words, such as "branch 4-5 carries 612.00 MVA, and its limit is 600.00".
std::string describe(const Violation& violation);

}  // namespace gridsplit
