#pragma once

#include "report/study.hpp"

namespace gridsplit::report {

// Each adds to the study's facts, assumptions and warnings what one needs to repeat it.

void note_inputs(const Grid& grid, const ReportOptions& options, Study& study);
void note_plan(const Plan& plan, Study& study);
void note_run(const Simulation& run, Study& study);

}  // namespace gridsplit::report
