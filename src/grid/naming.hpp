#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "gridsplit/plan.hpp"

namespace gridsplit {

// Between indices and the names that the user's file gives.

enum class OutOfService : std::uint8_t { refuse, skip };

/// The indices of the named branches that exist, ascending. Throws InputError for a name that is not in the file.
std::vector<int> find_branches(const Grid& grid, const std::vector<BranchName>& names, OutOfService out_of_service);

TrippedBranch identify(const Grid& grid, int branch_index);
std::vector<TrippedBranch> identify(const Grid& grid, const std::vector<int>& branch_indices);

inline BranchName exact_name(const TrippedBranch& branch) {
  return {branch.from, branch.to, branch.circuit, branch.third, branch.winding};
}

/// As the command line takes it: "17-27", "17-27:2" or "4-7-9/2".
std::string label_of(const BranchName& name);
/// Without the circuit, where that is "1".
std::string label_of(const TrippedBranch& branch);

/// For messages: "bus 4", "buses 4, 7, 9", or the first twenty "and 12 more".
std::string name_buses(const Grid& grid, std::vector<BusIndex> buses);

}  // namespace gridsplit
