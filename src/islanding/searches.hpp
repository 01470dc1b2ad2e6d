#pragma once

#include "islanding/search_state.hpp"

namespace gridsplit {

/// The plain tabu search over boundary nodes, on imbalance alone.
void run_paper_search(SearchState& state, int tenure);

/// The default search: least imbalance, then fewest branches.
void run_standard_search(SearchState& state, int tenure);

}  // namespace gridsplit
