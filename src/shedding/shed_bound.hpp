#pragma once

#include "gridsplit/islanding.hpp"

namespace gridsplit {

/// No split of the problem loses less load than this, whatever the orders. `applied` has the limits as applied.
/// `search` bounds the time for the proof.
double least_possible_shed_mw(const Grid& applied, Problem problem, const SolveOptions& search);

}  // namespace gridsplit
