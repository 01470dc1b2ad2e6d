#pragma once

#include <cstdint>

#include "gridsplit/coherency.hpp"

namespace gridsplit {

/// What becomes of a bus that other groups cut off from the rest of its own group.
enum class WalledIn : std::uint8_t { leaves_its_group, joins_its_neighbours };

/// Makes sure that each group can have a connected island. If no split is found quickly, the buses that are walled in
/// are removed or reassigned, with a warning that names them.
void make_splittable(const Grid& grid, Problem problem, WalledIn walled_in, Grouping& grouping);

}  // namespace gridsplit
