#pragma once

namespace gridsplit::report {

// The program's version, and the page's style sheet and scripts. cmake/report.cmake compiles them in.

extern const char* const version;
extern const char* const page_style;
extern const char* const page_script;

}  // namespace gridsplit::report
