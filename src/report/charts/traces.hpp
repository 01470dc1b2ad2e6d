#pragma once

#include "report/charts/chart.hpp"
#include "report/scene.hpp"

namespace gridsplit::report {

/// One machine's or bus's curve.
struct Trace {
  int island = -1;  ///< For its colour.
  std::vector<double> values;
};

/// The curves that a chart shows of one quantity.
struct Traces {
  std::vector<double> time_s;
  std::vector<Trace> shown;
  std::size_t recorded = 0;
};

/// Of many curves, each island's extremes and an even sample of the rest.
Traces choose_traces(const Grid& grid, const Scene& scene, const Curves& curves);

/// Each angle from the mean of the machines that stay together: in the largest island up to the split, and in the
/// machine's own from then on. The islands' frequencies differ, so any one reference would show only their drift.
Curves relative_angles(const Simulation& run, std::optional<double> split_s);

/// As a path, with no more points than the chart's pixels can show and with every peak kept.
std::string trace_path(const Chart& chart, const std::vector<double>& time_s, const Trace& trace);

}  // namespace gridsplit::report
