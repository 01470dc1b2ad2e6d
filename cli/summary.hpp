#pragma once

#include <fmt/format.h>

#include <cmath>
#include <string>

#include "gridsplit/plan.hpp"
#include "relief/timed_orders.hpp"

namespace gridsplit::cli {

// The text for people.

template <typename Count>
std::string counted(Count count, const char* one, const char* several) {
  return fmt::format("{} {}", count, count == 1 ? one : several);
}

/// So that a rounding error does not show as -0.0.
inline double tenths(double value) { return std::round(value * 10) / 10 + 0.0; }

std::string describe(const Groups& groups);
/// Of a secured plan: the load that it loses, and its largest orders.
std::string describe_securing(const Grid& grid, const Plan& plan);
/// A defence's order sheet, whose first breakers open at `split_s`.
std::string describe(const Grid& grid, const std::vector<OrderStep>& steps, double split_s);
std::string describe(const Grid& grid, const GridSummary& summary);
std::string describe(const Grid& grid, const Plan& plan);

}  // namespace gridsplit::cli
