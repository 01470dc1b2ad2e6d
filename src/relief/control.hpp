#pragma once

#include <cstdint>

#include "flow/sparse_lu.hpp"
#include "gridsplit/grid.hpp"

namespace gridsplit {

// The linear programs count in MW, Mvar and thousandths of a pu or radian, which are of like size.
inline constexpr double per_mille = 1e3;

// Costs, in order of what matters. A MW shed at priority 1 costs `shed_cost`.
inline constexpr double violation_cost = 2e5;
inline constexpr double shed_cost = 1000;
inline constexpr double reluctant_trip_cost = 3000;
inline constexpr double first_trip_cost = 100;
inline constexpr double movement_cost = 1;
inline constexpr double regulation_cost = 0.2;

/// Something that the orders can move.
struct Control {
  /// `tripping` takes MW off a unit's minimum, and a like share of its Mvar. Using it shows that the unit should go.
  enum class Kind : std::uint8_t { output, tripping, shedding, setpoint, reactive_output };

  Kind kind = Kind::output;
  int node = 0;
  int unit = -1;
  Complex injection_pu;  ///< For one of its own units.
  double cost = 0;       ///< Of one unit above `base`. Below, it is at most that of movement.
  double base = 0;       ///< Before the split.
  double low = 0;
  double high = 0;
  double value = 0;
  /// How far one step may take it. That shrinks when it swings to and fro.
  double reach = unlimited;
  double last_change = 0;
};

}  // namespace gridsplit
