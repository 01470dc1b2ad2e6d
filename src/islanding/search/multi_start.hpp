#pragma once

#include <vector>

#include "gridsplit/plan.hpp"
#include "islanding/bounds/branch_and_bound.hpp"
#include "islanding/model/junction_graph.hpp"
#include "islanding/search/best_splits.hpp"

namespace gridsplit {

/// What the searches found together.
struct SearchOutcome {
  std::vector<Split> front;  ///< From the fewest branches to the best split. Empty where none met the goal.
  double least_objective_mw = unlimited;
  Proof proof = Proof::none;
  std::int64_t iterations = 0;
  std::vector<TracePoint> trace;
  double bound_mw = 0;       ///< No split has a lower objective.
  bool is_thorough = false;  ///< They did about as much work as without limits, or more.
};

/// How much a search without limits does.
enum class Effort : std::uint8_t {
  brief,     ///< Enough to adapt a good split to slightly different weights.
  moderate,  ///< The same, with longer to regain the balance.
  full,
};

/// Runs the searches that the options call for, in parallel where they allow it, and merges what they found.
/// They end when the stopwatch reads `end_s`. The first split is one of the full graph.
SearchOutcome run_searches(const JunctionGraph& junctions, const Labels& first_split, const SearchGoal& goal,
                           const SolveOptions& options, Effort effort, const Stopwatch& stopwatch, double end_s);

/// The same at full effort, for a reduced graph whose junctions are not known yet.
SearchOutcome run_searches(const Graph& graph, const Labels& first_split, const SearchGoal& goal,
                           const SolveOptions& options, const Stopwatch& stopwatch, double end_s);

}  // namespace gridsplit
