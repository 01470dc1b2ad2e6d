#pragma once

// Work is counted in nominal seconds: about what it takes on one core of a slow server. A limit on that, unlike one on
// the clock, gives the same decisions on every computer. The figures are fitted to grids of 10 to 2,000 buses.

#include "dynamics/engine/power_system.hpp"

namespace gridsplit {

/// A larger network has denser factors, and fits the caches less well.
inline double weighted_buses(std::size_t buses) {
  const auto count = static_cast<double>(buses);
  return count * (1 + count / 2000);
}

inline double factorisation_work_s(const Grid& grid) { return 1.2e-6 * weighted_buses(grid.buses.size()); }
inline double copy_work_s(const Grid& grid) { return 0.4e-6 * weighted_buses(grid.buses.size()); }
/// To make a proposal and to sum up its islands.
inline double proposal_work_s(const Grid& grid) { return 0.25e-6 * weighted_buses(grid.buses.size()); }
inline double cut_work_s(const Grid& grid) { return 0.7e-3 + 4e-6 * weighted_buses(grid.buses.size()); }
inline double sensitivity_work_s(const Grid& grid) { return 3e-6 * weighted_buses(grid.buses.size()); }

/// Of all the steps and factorisations that have led to a state.
inline double simulation_work_s(const Grid& grid, const PowerSystem& system) {
  constexpr std::int64_t stages_per_step = 3;
  const auto [factorisations, steps, controller_steps] = system.effort();
  const double solve_s = 28e-9 * static_cast<double>(system.generators().size()) +
                         85e-9 * static_cast<double>(system.inverters().size()) +
                         5e-9 * weighted_buses(grid.buses.size());
  return solve_s * static_cast<double>(std::max(stages_per_step * steps, system.iteration_record().solves)) +
         0.3e-6 * static_cast<double>(controller_steps) +
         factorisation_work_s(grid) * static_cast<double>(factorisations);
}

}  // namespace gridsplit
