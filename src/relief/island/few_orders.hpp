#pragma once

#include <cstdint>
#include <optional>

#include "relief/island/island_relief.hpp"

namespace gridsplit {

enum class Thinning : std::uint8_t {
  thorough,  ///< Drops the orders that are not worth their cost, and gathers small ones into large ones.
  cautious   ///< Drops only the voltage orders that change next to nothing.
};

/// Turns orders that hold into fewer, or returns nothing if it finds none that hold. An island that sheds no load goes
/// on shedding none. `split` is `before` with the voltage controls that the plants have without orders.
std::optional<OperatingPoint> thin_orders(const IslandOrders& orders, Thinning thinning, const Grid& split,
                                          const Grid& before, const Network& network, const SheddingRules& rules);

}  // namespace gridsplit
