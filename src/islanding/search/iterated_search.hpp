#pragma once

#include "islanding/search/search_state.hpp"

namespace gridsplit {

// Both searches may spend the rest of the budget's stage. The partition must have a boundary.

/// Iterated tabu search for the least imbalance, then the fewest branches.
void search_for_balance(SearchState& state, int tenure);

/// Finds the alternatives, by searching from the best split so far towards ever fewer branches.
void search_along_front(SearchState& state, int tenure);

}  // namespace gridsplit
