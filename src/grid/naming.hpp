#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "gridsplit/plan.hpp"

namespace gridsplit {

// Converts between the indices of buses and branches and their names in the user's file.

/// What to do with a name that matches only branches that are out of service.
enum class OutOfService : std::uint8_t { refuse, skip };

/// Returns the indices of the named branches in service, ascending. Throws InputError for a name not in the file.
std::vector<int> find_branches(const Grid& grid, const std::vector<BranchName>& names, OutOfService out_of_service);

/// Returns a branch as the user's file identifies it: by kind, buses, circuit and winding.
TrippedBranch branch_identity(const Grid& grid, int branch_index);
std::vector<TrippedBranch> branch_identity(const Grid& grid, const std::vector<int>& branch_indices);

/// Returns the name that matches this branch and none in parallel with it.
inline BranchName exact_name(const TrippedBranch& branch) {
  return {branch.from, branch.to, branch.circuit, branch.third, branch.winding};
}

/// Writes the name as the command line takes it: "17-27", "17-27:2" or "4-7-9/2".
std::string label_of(const BranchName& name);
/// The same, but leaves out a circuit id of "1".
std::string label_of(const TrippedBranch& branch);

/// Lists buses for a message: "bus 4", "buses 4, 7, 9", or the first twenty "and 12 more".
std::string name_buses(const Grid& grid, std::vector<BusIndex> buses);

}  // namespace gridsplit
