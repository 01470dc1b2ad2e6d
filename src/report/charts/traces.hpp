#pragma once

#include "report/charts/chart.hpp"
#include "report/map_state.hpp"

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
  std::size_t recorded = 0;  ///< How many curves there are in all.
};

/// Chooses the curves to show: all if they are few, or else each island's extremes and an even sample of the rest.
Traces choose_traces(const Grid& grid, const MapState& map_state, const Curves& curves);

/// Measures each rotor angle from the mean of the machines that stay in step: those of the largest island up to the
/// split, and those of the machine's own island after it. The islands' frequencies differ, so a single reference would
/// show only their drift.
Curves relative_angles(const Simulation& run, std::optional<double> split_s);

/// Writes a curve as an SVG path, with no more points than the chart can show, but with every peak.
std::string trace_path(const Chart& chart, const std::vector<double>& time_s, const Trace& trace);

}  // namespace gridsplit::report
