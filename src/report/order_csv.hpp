#pragma once

#include <string>

#include "gridsplit/defence.hpp"

namespace gridsplit::report {

/// The whole order sheet as CSV, with the cut's breakers, one order a row. Throws InputError for a plan that is not
/// valid, or was made for another grid.
std::string orders_csv(const Grid& grid, const Plan& plan);
/// Without a remedy, it has only the headings.
std::string orders_csv(const Grid& grid, const Defence& defence);

}  // namespace gridsplit::report
