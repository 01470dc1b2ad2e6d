#pragma once

#include "gridsplit/report.hpp"
#include "report/scene.hpp"

namespace gridsplit::report {

Figure balance_chart(const Plan& plan);
Figure convergence_chart(const std::vector<TracePoint>& trace, double lower_bound_mw);
/// The first plan is the result. Each point carries its plan's place in the list, so that a click can show it.
Figure alternatives_chart(const std::vector<const Plan*>& plans);

/// The most loaded branches and the worst voltages after a secured plan, as far as its islands have a power flow.
std::vector<Figure> flow_charts(const Grid& grid, const Scene& scene, const Plan& plan);

}  // namespace gridsplit::report
