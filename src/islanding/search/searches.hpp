#pragma once

#include "islanding/bounds/branch_and_bound.hpp"
#include "islanding/search/search_state.hpp"

namespace gridsplit {

// Each spends the rest of the budget's stage. The partition must have a boundary.

/// Iterated tabu search for the least imbalance, then the fewest branches.
void search_for_balance(SearchState& state, int tenure);

/// From the best split so far towards ever fewer branches, for the splits on the way.
void search_along_front(SearchState& state, int tenure);

}  // namespace gridsplit
