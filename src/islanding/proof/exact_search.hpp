#pragma once

#include <cstdint>

#include "islanding/random.hpp"
#include "islanding/search/best_splits.hpp"

namespace gridsplit {

/// Whether the exact search can take the graph, and is likely to get anywhere with this much work.
bool is_worth_searching_exactly(const Graph& graph, double work);

/// The most work that a solve without limits gives to the exact search.
std::int64_t default_exact_work(const Graph& graph);

/// Offers `best_splits` ever better splits and raises its bound, until the least imbalance is within the tolerance of
/// that or the budget's stage ends. The bound takes no account of a cap on the branches. With time to spare, it starts
/// afresh from `first_split` to find a balanced split with fewer branches. `best_splits` must hold a split.
void search_exactly(const Graph& graph, const Labels& first_split, BestSplits& best_splits, Budget& budget,
                    Random& random);

}  // namespace gridsplit
