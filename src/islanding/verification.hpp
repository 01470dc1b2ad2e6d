#pragma once

#include <vector>

#include "islanding/model/weights.hpp"

namespace gridsplit {

/// A plan that states its problem and has no split yet.
Plan empty_plan(const Grid& grid, const Problem& problem, const WeightedBuses& buses);

/// Completes an empty plan. Opens the branches (indices, ascending), finds the islands afresh and scores them:
/// `feasible` or `invalid`. It uses none of the search's graph or sums, and every result of the search passes through
/// it.
Plan verify_cut(const Grid& grid, const WeightedBuses& buses, Plan plan, const std::vector<int>& cut);

/// A lower bound on the imbalance of every split, whatever the objective.
double least_possible_imbalance_mw(const Grid& grid, const WeightedBuses& buses);

/// A saved plan, scored afresh at the grid's operating point. Throws InputError for one without a valid cut, or made
/// for another network.
Plan rescore_plan(const Grid& grid, const Plan& plan);

}  // namespace gridsplit
