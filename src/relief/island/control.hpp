#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "flow/plants.hpp"
#include "gridsplit/grid.hpp"

namespace gridsplit {

// The linear programs count power in MW and Mvar, and voltages and angles in thousandths of a pu or radian. Their
// coefficients are then of similar size, and need no scaling.
inline constexpr double per_mille = 1e3;

// The costs for each MW, Mvar or thousandth. They rank the remedies, so only their ratios matter.
/// Breaking a limit costs more than shedding load of the highest priority, which is 100.
inline constexpr double violation_cost = 2e5;
/// Shedding load of priority 1.
inline constexpr double shed_cost = 1000;
/// Tripping a unit is tried before shedding, but after any redispatch.
inline constexpr double initial_trip_cost = 100;
/// Tripping a unit that is far larger than the surplus is tried only after shedding.
inline constexpr double oversized_trip_cost = 3000;
/// Moving a switched shunt or a tap wears the equipment, and so comes after redispatch.
inline constexpr double device_cost = 5;
/// Changing a unit's MW.
inline constexpr double redispatch_cost = 1;
/// Changing a voltage set point or a plant's Mvar is the cheapest remedy.
inline constexpr double voltage_control_cost = 0.2;

/// A smaller value or change of a control is the linear program's rounding error.
inline constexpr double control_tolerance = 1e-6;
/// A power flow with a lower voltage is taken for the unstable, low-voltage solution. No set point goes below it.
inline constexpr double min_stable_voltage_pu = 0.6;

/// The power flow after a step starts from the predicted voltages, so it converges quickly if it has a solution.
inline constexpr int max_corrector_iterations = 6;
/// Steps that change the angle across a branch by more than this are shortened, as the linearisation fails beyond it.
inline constexpr double max_angle_step_rad = 0.4;

/// Which demand the orders may cut.
struct SheddingRules {
  std::vector<double> priorities;  ///< By bus: what a MW of its load counts for.
  std::vector<char> is_pump;       ///< By unit. No other unit that draws MW is tripped.
};

/// A decision variable of the linear programs: one quantity that the orders can change.
struct Control {
  enum class Kind : std::uint8_t {
    active_output,  ///< A unit's MW.
    /// The MW taken off a unit below the least at which it can run or pump, with the same share of its Mvar. A linear
    /// program cannot switch a unit off, so this stands for a trip and is rounded afterwards.
    partial_trip,
    load_shedding,     ///< The MW shed of a bus's stated load. All parts of the load fall alike.
    voltage_setpoint,  ///< A plant's voltage, in thousandths of a pu.
    reactive_output,   ///< A plant's Mvar.
    shunt,             ///< A switched shunt's Mvar at 1 pu. Like the next, it is rounded afterwards.
    tap                ///< A transformer's ratio, in thousandths.
  };

  Kind kind = Kind::active_output;
  int node = 0;
  int unit = -1;
  Complex injection_pu;  ///< What the node's injection gains when `value` rises by 1.
  double cost = 0;       ///< For each 1 that `value` lies above `base`. Below, it is at most `redispatch_cost`.
  double base = 0;       ///< The value that costs nothing: the one before the split.
  double low = 0;
  double high = 0;
  double value = 0;
  double step_limit = unlimited;  ///< The largest change of `value` in one iteration.
  double last_change = 0;
  /// The same as `injection_pu`, for what the network equations hold themselves, at the present voltage: a shunt, a
  /// tap, or the part of a load that varies with the voltage.
  Complex excess_pu;
  double order_cost = 0;  ///< A further cost for each 1 between `value` and `base`, which stands for the order itself.
  int device = -1;        ///< The index among the grid's switched shunts or tap changers.
  int link = -1;          ///< Of a tap. `node` is its from end.
  int far_node = -1;      ///< Its to end.
  Complex far_injection_pu;

  [[nodiscard]] Complex marginal_injection_pu() const { return injection_pu + excess_pu; }
  [[nodiscard]] bool is_voltage_control() const {
    return kind == Kind::voltage_setpoint || kind == Kind::reactive_output;
  }
  [[nodiscard]] bool is_device() const { return kind == Kind::shunt || kind == Kind::tap; }
  [[nodiscard]] bool is_moved() const { return std::abs(value - base) > control_tolerance; }
  [[nodiscard]] bool is_partly_tripped() const { return kind == Kind::partial_trip && value > control_tolerance; }

  /// Changes the value. If it reverses direction between iterations, the step limit is reduced, so that the iteration
  /// converges; if it uses the whole step limit, that is raised.
  void move_by(double change);
  /// Raises the step limit, for when the step limits may be what keeps a violation from being removed.
  void relax_step_limit();
};

/// The output nearest to 0 at which the unit can run: negative for a pump that cannot be turned down to a stop.
inline double least_running_mw(const Unit& unit) { return std::clamp(0.0, unit.min_mw, unit.max_mw); }

Control active_output_control(const Grid& grid, Network::Source source);
Control partial_trip_control(const Grid& grid, Network::Source source);
Control load_shedding_control(const Grid& grid, const Bus& bus, int node, double priority);
Control voltage_setpoint_control(const Bus& bus, const Plant& plant);
/// A set point that no order may change.
Control fixed_setpoint_control(const Plant& plant);
Control reactive_output_control(const Grid& grid, const Plant& plant);

}  // namespace gridsplit
