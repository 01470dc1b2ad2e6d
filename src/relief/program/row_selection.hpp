#pragma once

#include <span>
#include <vector>

#include "relief/island/linearised_limits.hpp"

namespace gridsplit {

/// Chooses the rows to add to the linear program for the violated constraints, which are listed worst first.
/// `predicted` holds the value of every constraint's quantity. A low voltage or an overload shows at many neighbours at
/// once, and removing the worst usually removes them all, so a constraint next to a worse one gets no row.
std::vector<ConstraintRow> select_rows(const LinearisedLimits& limits, std::span<const int> violated,
                                       std::span<const Complex> predicted);

}  // namespace gridsplit
