#pragma once

#include <cstdint>
#include <functional>

#include "shedding/loss_estimate.hpp"
#include "shedding/shedding_problem.hpp"

namespace gridsplit {

/// A split, with its estimate.
struct EstimatedSplit {
  EstimatedSplit(const SheddingProblem& problem, Labels split);

  Labels labels;  ///< By node of the reduced graph.
  LossEstimate estimate;
  int branches = 0;
  double cost_mw = 0;  ///< The estimate, plus the price of the tripped branches.
};

struct AnnealingSchedule {
  int flows;    ///< How many power flows of the linear grid it may take.
  double heat;  ///< The first temperature, in branch prices. It falls to 0.
  std::uint64_t seed;
  std::function<bool()> must_end;
};

/// Lowers the split's cost by simulated annealing. The moves are the tabu search's perturbations, and only those that
/// promise to be accepted get a power flow.
void anneal(const SheddingProblem& problem, EstimatedSplit& split, const AnnealingSchedule& schedule);

}  // namespace gridsplit
