#pragma once

#include <limits>
#include <string>
#include <string_view>

#include "gridsplit/grid.hpp"

namespace gridsplit {

// A numeric option's unit is the end of its name, as in `time_limit_s` or `reserve_percent`. The unit decides how a
// value is typed and how it is shown.

/// The values that a numeric option allows. NaN is never among them.
struct AllowedRange {
  double least = 0;
  double most = unlimited;
  bool excludes_least = false;
};

inline constexpr AllowedRange not_negative;
inline constexpr AllowedRange finite_and_not_negative{.most = std::numeric_limits<double>::max()};
constexpr AllowedRange from_to(double least, double most) { return {least, most}; }
constexpr AllowedRange positive_up_to(double most) { return {0, most, true}; }

/// Reads "5ms" for a name that ends in _s, "10%" for one in _percent, and a bare number for any. Throws InputError.
double parse_quantity(std::string_view text, std::string_view name);

/// "5 ms", "45 degrees"
std::string quantity_text(double value, std::string_view name);

/// Throws InputError, such as "the reserve must be from 0 to 100 %", where `subject` is "the reserve".
void check_range(double value, std::string_view name, const AllowedRange& range, std::string_view subject);

}  // namespace gridsplit
