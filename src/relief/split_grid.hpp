#pragma once

#include <string>
#include <vector>

#include "gridsplit/flow.hpp"
#include "gridsplit/plan.hpp"

namespace gridsplit {

/// The grid just before the split, which is the same for every cut of one problem.
struct StartingPoint {
  Grid stated;   ///< With the outages applied, and the file's limits or else the default angle limits.
  Grid applied;  ///< The same with its power flow solved, and the limits that the islands must keep.
  std::vector<std::string> warnings;
};

StartingPoint starting_point(const Grid& grid, const std::vector<TrippedBranch>& outages, double reserve_percent,
                             double max_angle_deg);

/// The grid with the plan's branches open, its left-out buses isolated, and one slack bus in each island that has
/// units.
Grid split_grid(Grid grid, const Plan& plan);

/// Sets each bus to the kind (slack, PV, PQ or isolated) that our power flow treats it as, so that other tools agree.
void make_bus_kinds_explicit(Grid& grid);

/// The grid with its loads and units as a simulation's events have left them at `time_s`. Its branches stay as they
/// are.
Grid grid_at(Grid grid, const std::vector<Event>& events, double time_s);

}  // namespace gridsplit
