#pragma once

#include "gridsplit/report.hpp"
#include "report/map_state.hpp"

namespace gridsplit::report {

/// Plots each island's generation against its load and losses.
Figure balance_chart(const Plan& plan);
/// Plots the least imbalance so far against the search's iterations.
Figure convergence_chart(const std::vector<TracePoint>& trace, double lower_bound_mw);
/// Plots imbalance against tripped branches. The first plan is the result. Each point carries its plan's index, so that
/// a click can show that plan.
Figure alternatives_chart(const std::vector<const Plan*>& plans);

/// Plots the most loaded branches and the worst voltages after a secured plan, in the islands that have a power flow.
std::vector<Figure> flow_charts(const Grid& grid, const MapState& map_state, const Plan& plan);
/// Plots the worst voltages at the end of a run, if it has recorded them.
std::vector<Figure> final_voltage_charts(const Grid& grid, const MapState& map_state, const Simulation& run);

}  // namespace gridsplit::report
