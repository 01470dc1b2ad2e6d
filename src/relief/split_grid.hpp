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
  /// For each unit, the solved voltage of its bus, or its set point where there is no solution.
  std::vector<double> terminal_vm_pu;
  bool is_solved = false;  ///< The power flow has a solution.
  std::vector<std::string> warnings;
};

StartingPoint starting_point(const Grid& grid, const std::vector<TrippedBranch>& outages, double reserve_percent,
                             double max_angle_deg);

/// The applied grid with the plan's branches open, its left-out buses isolated, and a slack bus in each live island.
/// The orders are carried out before the slack buses are chosen, as they may trip one or part an island further.
Grid split_grid(const StartingPoint& start, const Plan& plan, const std::vector<Event>& orders = {});

/// For each unit, the voltage of its bus in the flow, or its set point where the flow has no solution.
std::vector<double> terminal_voltages_pu(const Grid& grid, const Flow& flow);

/// Takes every unit off remote control, and lets it hold its own bus at the voltage given for it.
void hold_terminal_voltages(Grid& grid, const std::vector<double>& terminal_vm_pu);

}  // namespace gridsplit
