#pragma once

#include <memory>
#include <vector>

#include "gridsplit/plan.hpp"
#include "islanding/model/kept_reduction.hpp"

namespace gridsplit {

/// What one solve leaves for the next, which holds as long as only the injections change.
struct SolverMemory {
  /// The part that depends on the network and the problem alone. It is shared, as it is large and never changes.
  struct Network {
    WeightedBuses buses;  ///< As from connect_buses().
    Plan blank_plan;
    double connecting_s = 0;
  };

  /// The last valid plan, if its search was thorough.
  struct Settled {
    std::vector<double> weight_mw;  ///< By bus.
    double excess_mw = 0;           ///< Its objective above the bound that a brief search can know.
  };

  std::shared_ptr<const Network> network;
  std::shared_ptr<const KeptReduction> reduction;
  std::shared_ptr<const Settled> settled;
  Labels last_split;  ///< The last valid plan, on that reduction. Empty if it was on another.
};

/// As solve(), but it uses the memory and updates it. With `starts_from_last`, the options' `start` is the plan that
/// the memory knows, and a search without limits is brief if the injections have changed little.
Plan solve_with_memory(const Grid& grid, const Problem& problem, const SolveOptions& options, SolverMemory& memory,
                       bool starts_from_last);

}  // namespace gridsplit
