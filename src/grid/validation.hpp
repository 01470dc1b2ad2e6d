#pragma once

#include <cmath>
#include <vector>

#include "gridsplit/error.hpp"
#include "gridsplit/grid.hpp"

namespace gridsplit {

/// Far above any real injection, and low enough that sums of millions of them stay finite.
inline constexpr double max_injection_mw = 1e9;
inline constexpr int max_groups = 256;

inline bool plausible_injection(double power_mw) { return std::abs(power_mw) <= max_injection_mw; }

/// Throws InputError for a grid built in code that no reader would return: a stray index, an injection that is no
/// number.
void check_grid(const Grid& grid);

/// Says where in the groups the fault lies, so that a reader can name the line. -1 stands for "as a whole".
class GroupError : public InputError {
 public:
  GroupError(int group_at_fault, int member_at_fault, const std::string& cause)
      : InputError(cause), group(group_at_fault), member(member_at_fault) {}

  int group;
  int member;
};

/// The groups as bus indices, each bus once. Throws GroupError.
std::vector<std::vector<BusIndex>> resolve_groups(const Grid& grid, const std::vector<std::vector<BusNumber>>& groups);

}  // namespace gridsplit
