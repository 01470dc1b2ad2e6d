#pragma once

#include <string>
#include <vector>

#include "gridsplit/flow.hpp"
#include "gridsplit/plan.hpp"

namespace gridsplit {

/// What every cut of one problem starts from.
struct StartingPoint {
  Grid stated;   ///< With the outages out, and the default angle limits filled in.
  Grid applied;  ///< The same, solved, with the limits that the islands must keep.
  std::vector<std::string> warnings;
};

StartingPoint starting_point(const Grid& grid, const std::vector<TrippedBranch>& outages, double reserve_percent,
                             double max_angle_deg);

/// The grid with the plan's branches open, its left-out buses isolated, and one slack bus in each island that has
/// units.
Grid split_grid(Grid grid, const Plan& plan);

/// Makes the bus kinds say what the power flow will make of them, for tools that do not work it out.
void settle_bus_kinds(Grid& grid);

/// The orders that turn one grid's loads and units into the other's, at the given buses.
std::vector<Event> orders_between(const Grid& before, const Grid& after, const std::vector<char>& is_included);

/// Throws InputError for an order that names what the grid lacks, or is of a kind that only a simulation knows.
void carry_out(Grid& grid, const std::vector<Event>& orders);

/// The grid with its loads and units as a simulation's events have left them at `time_s`. Its branches stay as they
/// are.
Grid grid_at(Grid grid, const std::vector<Event>& events, double time_s);

}  // namespace gridsplit
