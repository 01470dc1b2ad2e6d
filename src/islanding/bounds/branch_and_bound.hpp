#pragma once

#include <cstdint>

#include "islanding/search/incumbent.hpp"

namespace gridsplit {

enum class Proof : std::uint8_t {
  none,
  least_objective,  ///< No split has a lower objective than the incumbent's least.
  complete,         ///< No split is left that the incumbent would keep.
};

/// Tries every split that the bounds cannot rule out and offers it, first for the objective alone, then for the
/// branches too. Returns how far it got before the budget's stage ended.
Proof branch_and_bound(const Graph& graph, Incumbent& incumbent, Budget& budget);

}  // namespace gridsplit
