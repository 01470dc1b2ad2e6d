#pragma once

#include "gridsplit/report.hpp"
#include "report/scene.hpp"

namespace gridsplit::report {

struct ShownRun {
  const Simulation* run;
  std::string side;  ///< "with" or "without" islanding; empty for a run that stands alone.
  std::optional<double> split_s;
};

/// Angles, voltages and frequencies in the scene's colours: for each quantity, a chart of each run.
std::vector<Figure> curve_charts(const Grid& grid, const Scene& scene, const std::vector<ShownRun>& runs);

}  // namespace gridsplit::report
