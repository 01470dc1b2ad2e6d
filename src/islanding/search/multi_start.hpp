#pragma once

#include <vector>

#include "gridsplit/islanding.hpp"
#include "islanding/bounds/branch_and_bound.hpp"
#include "islanding/search/best_splits.hpp"

namespace gridsplit {

/// What one search found, or several together.
struct SearchOutcome {
  std::vector<Split> front;  ///< From the fewest branches to the best split. Empty where none met the goal.
  double least_objective_mw = unlimited;
  Proof proof = Proof::none;
  std::int64_t iterations = 0;
  std::vector<TracePoint> trace;
  double bound_mw = 0;  ///< No split has a lower objective.
};

/// Runs the searches that the options call for, in parallel where they allow it, and merges what they found.
/// They end when the stopwatch reads `end_s`.
SearchOutcome run_searches(const Graph& graph, const Labels& first_split, const SearchGoal& goal,
                           const SolveOptions& options, const Stopwatch& stopwatch, double end_s);

}  // namespace gridsplit
