// The part of Dispatch that decides which units to trip.

#include <algorithm>
#include <cmath>

#include "relief/island/dispatch.hpp"
#include "relief/limits.hpp"

namespace gridsplit {
namespace {

// A partial trip of this share of the unit's minimum output, or more, is rounded up to a trip.
constexpr double trip_rounding_share = 0.5;
// A plant this close to its minimum Mvar counts as held there.
constexpr double at_minimum_mvar = 1;
// Tripping a plant whose minimum is lower than this would remove too few Mvar to be worth a unit.
constexpr double min_excess_for_trip_mvar = 10;

double net_output_pu(const std::vector<Control>& controls) {
  double sum_pu = 0;
  for (const Control& control : controls) sum_pu += control.unit >= 0 ? control.value * control.injection_pu.real() : 0;
  return sum_pu;
}

}  // namespace

bool Dispatch::has_partial_trips() const { return std::ranges::any_of(controls_, &Control::is_partly_tripped); }

// A trip removes the Mvar that the unit gives at present: the same share of its reactive range as its plant gives.
void Dispatch::update_partial_trip_mvar() {
  std::vector<double> share_of_range(network_.size(), -1);
  for (const Plant& plant : plants_) {
    const double range_mvar = plant.max_mvar - plant.min_mvar;
    if (plant.regulates_voltage && std::isfinite(range_mvar) && range_mvar > 0)
      share_of_range[plant.node] = std::clamp((output_mvar(plant) - plant.min_mvar) / range_mvar, 0.0, 1.0);
  }
  for (Control& control : controls_) {
    if (control.kind != Control::Kind::partial_trip || control.value > 0 || share_of_range[control.node] < 0) continue;
    const Unit& unit = before_.units[control.unit];
    if (control.high > 0 && unit.forms_voltage)
      control.injection_pu.imag(-std::lerp(unit.min_mvar, unit.max_mvar, share_of_range[control.node]) / control.high /
                                before_.base_mva);
  }
}

// A trip must not leave the island dark, and no order can name a unit at a star point.
bool Dispatch::may_trip(int unit) const {
  const Unit& candidate = before_.units[unit];
  return !before_.buses[candidate.bus_index].is_star_point &&
         std::ranges::any_of(network_.sources, [&](Network::Source source) {
           const Unit& other = before_.units[source.unit];
           return source.unit != unit && (can_carry_island(candidate) ? can_carry_island(other) : other.forms_voltage);
         });
}

bool Dispatch::others_can_give(int unit, double generation_mw) const {
  for (const Network::Source source : network_.sources)
    generation_mw -= source.unit != unit ? before_.units[source.unit].max_mw : 0;
  return generation_mw <= 0;
}

void Dispatch::trip(int unit) {
  tripped_units_.push_back(unit);
  std::erase_if(network_.sources, [unit](Network::Source source) { return source.unit == unit; });
  for (Control& control : controls_) {
    if (control.unit == unit)
      control = {.kind = control.kind, .node = control.node, .unit = unit, .cost = control.cost};
  }
}

// A unit that is mostly off is tripped, if the others can do without it. A unit that is mostly on is too large for the
// surplus, so its trip cost is raised, as is that of every other unit too large for it. Such a unit is tripped only if
// a later linear program still chooses it.
bool Dispatch::round_partial_trips() {
  const std::size_t tripped_before = tripped_units_.size();
  const double generation_mw = net_output_pu(controls_) * before_.base_mva;
  double largest_rounded_down_mw = 0;
  for (Control& control : controls_) {
    if (!control.is_partly_tripped()) continue;
    if (control.value < trip_rounding_share * control.high && control.cost < oversized_trip_cost) {
      largest_rounded_down_mw = std::max(largest_rounded_down_mw, control.value);
    } else if (may_trip(control.unit) &&
               (control.cost >= oversized_trip_cost || others_can_give(control.unit, generation_mw))) {
      trip(control.unit);
    }
  }
  for (Control& control : controls_) {
    if (control.kind != Control::Kind::partial_trip) continue;
    if (!may_trip(control.unit)) control.high = 0;
    const bool is_oversized =
        control.is_partly_tripped() ||
        (largest_rounded_down_mw > 0 && trip_rounding_share * control.high > largest_rounded_down_mw);
    if (is_oversized && control.cost < oversized_trip_cost) control.cost *= oversized_trip_cost / initial_trip_cost;
  }
  if (tripped_units_.size() == tripped_before) return false;
  for (Control& control : controls_) {
    if (!control.is_voltage_control()) control.step_limit = unlimited;
  }
  assign_voltage_controls();
  return true;
}

bool Dispatch::trip_for_excess_mvar() {
  const auto forced_mvar = [&](const Plant& plant) {
    return output_mvar(plant) < plant.min_mvar + at_minimum_mvar ? plant.min_mvar : 0;
  };
  const Plant& plant = *std::ranges::max_element(plants_, {}, forced_mvar);
  const int unit = std::ranges::max(plant.units, {}, [&](int index) { return before_.units[index].min_mvar; });
  if (forced_mvar(plant) < min_excess_for_trip_mvar || !may_trip(unit)) return false;
  trip(unit);
  for (Control& control : controls_) control.step_limit = unlimited;
  assign_voltage_controls();
  return true;
}

}  // namespace gridsplit
