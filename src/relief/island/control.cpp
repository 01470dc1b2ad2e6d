#include "relief/island/control.hpp"

#include <algorithm>
#include <cmath>

namespace gridsplit {
namespace {

// Step limits trade the number of iterations against the error of each linearisation.
constexpr double initial_setpoint_step_limit = 30;  // 0.03 pu. Other controls start without a limit.
constexpr double step_limit_shrinkage = 2;
constexpr double step_limit_growth = 1.5;
constexpr double relaxed_step_limit_growth = 2;
// A step of this share of the step limit counts as held back by it.
constexpr double full_step_share = 0.99;
// Step limits shrink no further, so that a control can still correct the remaining error.
constexpr double min_voltage_control_step_limit = 0.2;
constexpr double min_step_limit_mw = 2;

// The linear program needs finite bounds. These replace missing ones, and lie beyond any real value.
constexpr double largest_output_mw = 1e6;
constexpr double max_setpoint_pu = 2;

// A unit at the slack bus keeps this far from its MW limits, as it takes up the error of the linearisation.
constexpr double slack_headroom_mw = 0.02;
// A unit with less range than this has no headroom to spare.
constexpr double min_range_for_headroom_mw = 1;
// Tripping a unit of this size costs half as much again for each MW as a very large one, so that few units trip.
constexpr double small_trip_mw = 30;

}  // namespace

void Control::move_by(double change) {
  value += change;
  if (std::abs(change) < control_tolerance || kind == Kind::partial_trip) return;
  if (change * last_change < 0) {
    step_limit = std::max(std::min(step_limit, std::abs(change)) / step_limit_shrinkage,
                          is_voltage_control() || is_device() ? min_voltage_control_step_limit : min_step_limit_mw);
  } else if (std::abs(change) > full_step_share * step_limit) {
    step_limit *= step_limit_growth;
  }
  last_change = change;
}

void Control::relax_step_limit() {
  step_limit = kind == Kind::voltage_setpoint
                   ? std::min(step_limit_growth * step_limit, std::max(step_limit, initial_setpoint_step_limit))
                   : relaxed_step_limit_growth * step_limit;
}

Control active_output_control(const Grid& grid, Network::Source source) {
  const Unit& unit = grid.units[source.unit];
  Control output{.kind = Control::Kind::active_output,
                 .node = source.node,
                 .unit = source.unit,
                 .injection_pu = 1 / grid.base_mva,
                 .cost = redispatch_cost,
                 .base = unit.output_mw,
                 .low = std::max(unit.min_mw, -largest_output_mw),
                 .high = std::min(unit.max_mw, largest_output_mw),
                 .value = unit.output_mw};
  const Bus& bus = grid.buses[unit.bus_index];
  if (bus.is_star_point) output.low = output.high = output.base;  // No order can name it.
  if (bus.kind == BusKind::slack && unit.forms_voltage && output.high - output.low > min_range_for_headroom_mw) {
    output.high = std::max(output.base, output.high - slack_headroom_mw);
    output.low = std::min(output.base, output.low + slack_headroom_mw);
  }
  return output;
}

Control partial_trip_control(const Grid& grid, Network::Source source) {
  const Unit& unit = grid.units[source.unit];
  const double least_mw = least_running_mw(unit);
  return {.kind = Control::Kind::partial_trip,
          .node = source.node,
          .unit = source.unit,
          .injection_pu = -Complex(least_mw, unit.output_mvar) / std::abs(least_mw) / grid.base_mva,
          .cost = initial_trip_cost * (1 + small_trip_mw / (small_trip_mw + std::abs(least_mw))),
          .high = std::abs(least_mw)};
}

Control load_shedding_control(const Grid& grid, const Bus& bus, int node, double priority) {
  return {.kind = Control::Kind::load_shedding,
          .node = node,
          .injection_pu = Complex(1, bus.load_mvar / bus.load_mw) / grid.base_mva,
          .cost = shed_cost * priority,
          .high = bus.load_mw};
}

Control voltage_setpoint_control(const Bus& bus, const Plant& plant) {
  const double low = per_mille * std::clamp(bus.vm_min_pu, min_stable_voltage_pu, max_setpoint_pu);
  const double high = std::max(low, per_mille * std::min(bus.vm_max_pu, max_setpoint_pu));
  const double base = std::clamp(per_mille * plant.setpoint_pu, low, high);
  return {.kind = Control::Kind::voltage_setpoint,
          .node = plant.node,
          .cost = voltage_control_cost,
          .base = base,
          .low = low,
          .high = high,
          .value = base,
          .step_limit = initial_setpoint_step_limit};
}

Control fixed_setpoint_control(const Plant& plant) {
  const double value = per_mille * plant.setpoint_pu;
  return {.kind = Control::Kind::voltage_setpoint,
          .node = plant.node,
          .cost = voltage_control_cost,
          .base = value,
          .low = value,
          .high = value,
          .value = value};
}

Control reactive_output_control(const Grid& grid, const Plant& plant) {
  const double high = std::max(plant.min_mvar, plant.max_mvar);
  const double base = std::clamp(plant.output_mvar, plant.min_mvar, high);
  return {.kind = Control::Kind::reactive_output,
          .node = plant.node,
          .injection_pu = Complex(0, 1 / grid.base_mva),
          .cost = voltage_control_cost,
          .base = base,
          .low = plant.min_mvar,
          .high = high,
          .value = base};
}

}  // namespace gridsplit
