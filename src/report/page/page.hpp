#pragma once

#include <string>

#include "report/page/content.hpp"

namespace gridsplit::report {

/// Writes the report as one HTML page that needs no other file.
std::string page_html(const Grid& grid, const ReportContent& content);

}  // namespace gridsplit::report
