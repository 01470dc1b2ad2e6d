#pragma once

#include <cmath>
#include <vector>

#include "gridsplit/error.hpp"
#include "gridsplit/grid.hpp"

namespace gridsplit {

/// Far above any real injection, and low enough that sums of millions of them stay finite.
inline constexpr double max_injection_mw = 1e9;
/// The most coherent groups, and so islands, that one problem may have.
inline constexpr int max_groups = 256;

inline bool plausible_injection(double power_mw) { return std::abs(power_mw) <= max_injection_mw; }

/// Checks a grid that may have been built in code. Throws InputError for a bus index out of range, an injection that is
/// implausible or NaN, or windings out of order.
void check_grid(const Grid& grid);

/// An error in the groups. It names the group and the member, so that a file reader can give the line. An index of -1
/// means that no single group, or no single member, is wrong.
class GroupError : public InputError {
 public:
  GroupError(int wrong_group, int wrong_member, const std::string& cause)
      : InputError(cause), group(wrong_group), member(wrong_member) {}

  int group;
  int member;
};

/// No split has one group, but the plan of a remedy that opens no branch has.
enum class OneGroup : std::uint8_t { refused, allowed };

/// Converts the groups from bus numbers to bus indices, dropping repeats within a group. Throws GroupError.
std::vector<std::vector<BusIndex>> resolve_groups(const Grid& grid, const std::vector<std::vector<BusNumber>>& groups,
                                                  OneGroup one_group = OneGroup::refused);

}  // namespace gridsplit
