#pragma once

#include "gridsplit/report.hpp"
#include "report/map_state.hpp"

namespace gridsplit::report {

/// A simulation whose curves are plotted.
struct ShownRun {
  const Simulation* run;
  std::string side;                ///< "with" or "without" the remedy; empty for a run that stands alone.
  std::optional<double> split_s;   ///< When its islands part.
  std::optional<double> remedy_s;  ///< When its first orders take effect.
};

/// Plots angles, voltages and frequencies in the islands' colours, with one chart for each quantity and run.
std::vector<Figure> curve_charts(const Grid& grid, const MapState& map_state, const std::vector<ShownRun>& runs);

}  // namespace gridsplit::report
