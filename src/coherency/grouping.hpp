#pragma once

#include <map>
#include <optional>
#include <vector>

#include "gridsplit/coherency.hpp"

namespace gridsplit {

/// The buses that share a label, each group in order, the largest group first.
Groups groups_of(const std::map<BusNumber, int>& labels);

/// Throws InputError for a count below 2, or above what there is to group.
void check_group_count(std::optional<int> count, std::size_t available, const char* things);

}  // namespace gridsplit
