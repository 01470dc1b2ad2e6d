#pragma once

#include <cstdint>

#include "islanding/search/best_splits.hpp"

namespace gridsplit {

/// Whether the exact search can take the graph, and is likely to get anywhere with this much work.
bool is_worth_searching_exactly(const Graph& graph, double work);

/// The most work that a solve without limits gives to the exact search.
std::int64_t default_exact_work(const Graph& graph);

/// Offers `best_splits` ever better splits, until the least imbalance is within the tolerance of a proved lower bound
/// or the budget's stage ends. Returns that bound, which holds with or without a cap on the branches. `best_splits`
/// must hold a split.
double search_exactly(const Graph& graph, BestSplits& best_splits, Budget& budget);

}  // namespace gridsplit
