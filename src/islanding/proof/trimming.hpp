#pragma once

#include "islanding/random.hpp"
#include "islanding/search/best_splits.hpp"

namespace gridsplit {

/// Adds up the imbalance and the branches of a valid split, and offers it.
Split score_and_offer(const Graph& graph, const Labels& labels, BestSplits& best_splits, Budget& budget);

/// From a split whose imbalance is within the tolerance of zero, seeks such splits with fewer branches. It ends when
/// none turn up, or at the latest when the budget's work reaches `last_work`.
void trim_balanced_split(const Graph& graph, Split split, BestSplits& best_splits, Budget& budget,
                         std::int64_t last_work, Random& random);

}  // namespace gridsplit
