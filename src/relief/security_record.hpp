#pragma once

#include <vector>

#include "relief/dark_parts.hpp"
#include "relief/securing.hpp"
#include "relief/verdict.hpp"

namespace gridsplit {

/// The protected buses whose load is dark, or is less in `after` than in `before`.
std::vector<BusIndex> lost_protected_buses(const std::vector<double>& priorities, const Grid& before, const Grid& after,
                                           const DarkParts& dark);

/// Fills in Plan::secure, from orders under which every live part holds. `after` is the split grid under them.
Plan with_security(Plan plan, const Securing& securing, const DarkParts& dark, const Grid& after,
                   const OrdersVerdict& verdict);

}  // namespace gridsplit
