#pragma once

namespace gridsplit::report {

// CMake fills these in: see cmake/report.cmake.

extern const char* const version;
extern const char* const page_style;
extern const char* const page_script;

}  // namespace gridsplit::report
