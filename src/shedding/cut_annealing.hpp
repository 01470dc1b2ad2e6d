#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "shedding/loss_estimate.hpp"
#include "shedding/shedding_problem.hpp"

namespace gridsplit {

/// A split, with its estimate.
struct EstimatedSplit {
  EstimatedSplit(const SheddingProblem& problem, Labels split);

  /// The estimate, plus the price of the tripped branches.
  [[nodiscard]] double cost_mw() const { return estimate.mw() + branch_price_mw * branches; }

  Labels labels;  ///< By node of the problem's graph.
  LossEstimate estimate;
  double branch_price_mw;
  int branches;
};

struct AnnealingSchedule {
  int flows;  ///< How many power flows of the linear grid it may take.
  std::uint64_t seed;
  std::function<bool()> must_end;
};

/// Lowers the split's cost by simulated annealing. The moves are the tabu search's perturbations, and only those that
/// promise to be accepted get a power flow.
void anneal(const SheddingProblem& problem, EstimatedSplit& split, const AnnealingSchedule& schedule);

/// Takes over each connected region in which another split differs, if that lowers the cost.
void take_over_better_regions(const SheddingProblem& problem, EstimatedSplit& split, std::span<const Labels> others);

}  // namespace gridsplit
