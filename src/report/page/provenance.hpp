#pragma once

#include "report/page/content.hpp"

namespace gridsplit::report {

// Each adds to the report the facts, assumptions and warnings that a reader needs to repeat the study.

void record_inputs(const Grid& grid, const ReportOptions& options, ReportContent& content);
void record_plan(const Plan& plan, ReportContent& content);
void record_run(const Simulation& run, ReportContent& content);

}  // namespace gridsplit::report
