#pragma once

#include <cstdint>

#include "islanding/search/best_splits.hpp"

namespace gridsplit {

/// How much a search has proved about the splits that it found.
enum class Proof : std::uint8_t {
  none,
  least_objective,  ///< No split has a lower objective than the least one found.
  complete,         ///< Nor does any wanted split trip fewer branches than those found.
};

/// Offers `best_splits` every split that the bounds cannot rule out, first for the objective alone, then for the
/// branches too. Returns how far it got before the budget's stage ended.
Proof branch_and_bound(const Graph& graph, BestSplits& best_splits, Budget& budget);

}  // namespace gridsplit
