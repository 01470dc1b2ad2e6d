#pragma once

#include <cstddef>

#include "gridsplit/grid.hpp"

namespace gridsplit {

// Limits on input, far above any real grid. They keep a damaged file from using up the memory or the stack.

inline constexpr std::size_t max_file_bytes = std::size_t{1} << 30;
inline constexpr std::size_t max_buses = 2'000'000;
inline constexpr const char* too_many_buses = "there are more buses than the limit of 2 million";
inline constexpr std::size_t max_branches = 10'000'000;
inline constexpr const char* too_many_branches = "there are more branches than the limit of 10 million";
/// The most settings that are listed for a tap changer or a switched shunt.
inline constexpr int max_device_settings = 200;
inline constexpr int max_shunt_steps = 9'999;
inline constexpr double max_tap_ratio = 1e6;
/// The most columns that a table may have.
inline constexpr std::size_t max_columns = 100'000;
inline constexpr std::size_t max_curve_values = 200'000'000;
inline constexpr const char* too_many_curve_values = "there are more angles than the limit of 200 million";
/// A workbook may unpack to this many times its size, or to the allowance, but not beyond the limit on a file. A sheet
/// of repeated values packs some 20 to 40 times; a zip bomb packs 1,000 times.
inline constexpr std::size_t max_workbook_growth = 200;
inline constexpr std::size_t min_workbook_allowance_bytes = std::size_t{16} << 20;
/// The tags and attributes in a part of a workbook. A cell has five to seven.
inline constexpr std::ptrdiff_t max_xml_items = 60'000'000;
inline constexpr std::size_t max_sheets = 1'000;
/// How deep brackets may nest in JSON and in MATLAB arithmetic, and elements in a workbook's XML.
inline constexpr int max_nesting = 64;
/// How many lines of title may stand above a file's header.
inline constexpr int max_title_lines = 20;
/// Fifteen digits are as many as a double holds exactly.
inline constexpr BusNumber max_bus_number = 999'999'999'999'999;
/// The highest number of an area or a zone.
inline constexpr int max_area_or_zone = 999'999'999;

}  // namespace gridsplit
