#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "gridsplit/coherency.hpp"

namespace gridsplit {

/// The buses that share a label, each group in order, the largest group first.
Groups groups_of(const std::map<BusNumber, int>& labels);

/// Throws InputError for a count below 2, or above what there is to group.
void check_group_count(std::optional<int> count, std::size_t available, const char* things);

/// What becomes of a bus that other groups wall in.
enum class WalledIn : std::uint8_t { leaves_its_group, joins_its_neighbours };

/// Changes as little of the groups as it readily can, so that the problem admits a split, and warns of that.
void make_splittable(const Grid& grid, Problem problem, WalledIn walled_in, Grouping& grouping);

}  // namespace gridsplit
