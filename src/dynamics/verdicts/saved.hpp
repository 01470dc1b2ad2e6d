#pragma once

#include <string>

#include "dynamics/engine/power_system.hpp"

namespace gridsplit {

// reference/check_defence.py defines the verdict `saved`, and these figures with it.
inline constexpr double checked_run_s = 20;
inline constexpr double max_lost_percent = 20;
inline constexpr double late_slip_deg = 180;
/// A real unit's protection would not let it run on after this long outside this band of speeds.
inline constexpr double min_speed_percent = 95;
inline constexpr double max_speed_percent = 103;
inline constexpr double speed_grace_s = 1;
/// The final frequency is a mean over this time, so that it does not depend on the phase of a dying swing.
inline constexpr double final_span_s = 1;

inline bool is_off_speed(double percent) { return percent < min_speed_percent || percent > max_speed_percent; }
/// For each machine of the curves, or 0 if it is not among the columns given.
std::vector<double> times_off_speed_s(const Simulation& run, const std::vector<int>& columns);

/// The band in which a bus must end, given its voltage at the start.
Bounds final_voltage_band_pu(const SurvivalBands& bands, double initial_pu);

/// Names the bus whose voltage ends farthest outside its band, or is empty. The band widens to take in a bus's initial
/// voltage.
std::string final_voltage_failure(const std::vector<BusNumber>& buses, const BusLookup& lookup,
                                  const DynamicNetwork& network, const SurvivalBands& bands);

/// Why the grid is not saved at the end of a run, or nothing if it is. The run has its curves, islands and lost load.
std::string why_not_saved(const Grid& grid, const PowerSystem& system, const SurvivalBands& bands,
                          const Simulation& run);

}  // namespace gridsplit
