#pragma once

#include <cstddef>

#include "gridsplit/grid.hpp"

namespace gridsplit {

inline constexpr std::size_t max_file_bytes = std::size_t{1} << 30;
inline constexpr std::size_t max_buses = 2'000'000;
inline constexpr const char* too_many_buses = "there are more buses than the limit of 2 million";
inline constexpr std::size_t max_branches = 10'000'000;
inline constexpr const char* too_many_branches = "there are more branches than the limit of 10 million";
/// Of a table.
inline constexpr std::size_t max_columns = 100'000;
/// Of brackets in JSON and in MATLAB arithmetic.
inline constexpr int max_nesting = 64;
/// Above a file's header.
inline constexpr int max_title_lines = 20;
/// Fifteen digits are as many as a double holds exactly.
inline constexpr BusNumber max_bus_number = 999'999'999'999'999;
/// Of areas and zones.
inline constexpr int max_region = 999'999'999;

}  // namespace gridsplit
