#include "relief/dispatch.hpp"

#include <algorithm>
#include <cmath>

namespace gridsplit {
namespace {

using Kind = Control::Kind;

constexpr int corrector_iterations = 6;
constexpr double largest_newton_step = 0.4;
constexpr double lowest_stable_pu = 0.6;
// A plant with less range would be at a limit at once, so its Mvar are the control, and its set point follows.
constexpr double wide_range_mvar = 60;
constexpr double first_reach_of_setpoints = 30;
constexpr double mostly_off = 0.5;
constexpr double least_forced_mvar = 10;
constexpr double unnoticed_mw = 1e-6;
constexpr double reference_room_mw = 0.02;  // For what a linear step gets wrong.

bool is_tripping(const Control& control) { return control.kind == Kind::tripping && control.value > unnoticed_mw; }
bool is_regulation(const Control& control) {
  return control.kind == Kind::setpoint || control.kind == Kind::reactive_output;
}

}  // namespace

Dispatch::Dispatch(const Grid& before, const Network& network, const std::vector<double>& priorities)
    : before_(before), network_(network), newton_(network_) {
  std::vector<char> has_unit(network.size());
  for (const Network::Source source : network.sources) {
    add_unit_controls(source);
    has_unit[source.node] = 1;
  }
  for (int node = 0; node < network.size(); ++node) {
    const Bus& bus = before.buses[network.buses[node]];
    if (bus.vm_pu > 0) newton_.vm_pu[node] = bus.vm_pu;
    newton_.va_rad[node] = bus.va_deg * degree_rad;
    if (has_unit[node]) controls_.push_back({.kind = Kind::reactive_output, .node = node});
    const double priority = priorities[network.buses[node]];
    if (bus.load_mw <= 0 || priority == unlimited) continue;
    controls_.push_back({.kind = Kind::shedding,
                         .node = node,
                         .injection_pu = Complex(1, bus.load_mvar / bus.load_mw) / before.base_mva,
                         .cost = shed_cost * priority,
                         .high = bus.load_mw});
  }
  assign_roles();
}

void Dispatch::add_unit_controls(Network::Source source) {
  const Unit& unit = before_.units[source.unit];
  Control output{.kind = Kind::output,
                 .node = source.node,
                 .unit = source.unit,
                 .injection_pu = 1 / before_.base_mva,
                 .cost = movement_cost,
                 .base = unit.output_mw,
                 .low = std::max(unit.min_mw, -1e6),
                 .high = unit.max_mw,
                 .value = unit.output_mw};
  if (before_.buses[unit.bus_index].kind == BusKind::slack && output.high - output.low > 1) {
    output.high = std::max(output.base, output.high - reference_room_mw);
    output.low = std::min(output.base, output.low + reference_room_mw);
  }
  controls_.push_back(output);
  if (unit.min_mw <= 0 || network_.sources.size() == 1) return;
  // Of two units that would serve alike, the smaller is tripped.
  controls_.push_back({.kind = Kind::tripping,
                       .node = source.node,
                       .unit = source.unit,
                       .injection_pu = -Complex(1, unit.output_mvar / unit.min_mw) / before_.base_mva,
                       .cost = first_trip_cost * (1 + 0.1 * std::log1p(unit.min_mw)),
                       .high = unit.min_mw});
}

void Dispatch::assign_roles() {
  std::vector<std::string> unheard;
  plants_ = find_plants(before_, network_, unheard);
  std::ranges::fill(newton_.roles, Role::pq);
  for (Control& control : controls_) {
    if (!is_regulation(control)) continue;
    const auto plant = std::ranges::find(plants_, control.node, &Plant::node);
    const Control earlier = control;
    control = plant != plants_.end() && plant->regulates ? regulation_of(*plant)
                                                         : Control{.kind = Kind::reactive_output, .node = control.node};
    if (!tripped_.empty() && control.kind == earlier.kind)
      control.value = std::clamp(earlier.value, control.low, control.high);
  }
  set_injections();
  newton_.evaluate();
}

Control Dispatch::regulation_of(const Plant& plant) {
  const bool is_reference = &plant == &plants_.front();
  if (!is_reference && plant.max_mvar - plant.min_mvar < wide_range_mvar) {
    const double high = std::max(plant.min_mvar, plant.max_mvar);
    const double base = std::clamp(plant.output_mvar, plant.min_mvar, high);
    return {.kind = Kind::reactive_output,
            .node = plant.node,
            .injection_pu = Complex(0, 1 / before_.base_mva),
            .cost = regulation_cost,
            .base = base,
            .low = plant.min_mvar,
            .high = high,
            .value = base};
  }
  newton_.roles[plant.node] = is_reference ? Role::reference : Role::pv;
  const Bus& bus = before_.buses[network_.buses[plant.node]];
  const double low = per_mille * std::clamp(bus.vm_min_pu, lowest_stable_pu, 2.0);
  const double high = std::max(low, per_mille * std::min(bus.vm_max_pu, 2.0));
  const double base = std::clamp(per_mille * plant.setpoint_pu, low, high);
  return {.kind = Kind::setpoint,
          .node = plant.node,
          .cost = regulation_cost,
          .base = base,
          .low = low,
          .high = high,
          .value = base,
          .reach = first_reach_of_setpoints};
}

// What a unit would take with it is what it gives now, as far through its range as its plant is.
void Dispatch::update_mvar_of_trips() {
  std::vector<double> share_of_range(network_.size(), -1);
  for (const Plant& plant : plants_) {
    const double range_mvar = plant.max_mvar - plant.min_mvar;
    if (plant.regulates && std::isfinite(range_mvar) && range_mvar > 0)
      share_of_range[plant.node] = std::clamp((output_mvar(plant) - plant.min_mvar) / range_mvar, 0.0, 1.0);
  }
  for (Control& control : controls_) {
    if (control.kind != Kind::tripping || control.value > 0 || share_of_range[control.node] < 0) continue;
    const Unit& unit = before_.units[control.unit];
    if (control.high > 0)
      control.injection_pu.imag(-std::lerp(unit.min_mvar, unit.max_mvar, share_of_range[control.node]) / unit.min_mw /
                                before_.base_mva);
  }
}

void Dispatch::set_injections() {
  std::ranges::transform(network_.demand, newton_.injection.begin(), std::negate());
  for (const Plant& plant : plants_) {
    if (!plant.regulates) newton_.injection[plant.node] += Complex(0, plant.output_mvar / before_.base_mva);
  }
  for (const Control& control : controls_) {
    newton_.injection[control.node] += control.value * control.injection_pu;
    if (control.kind == Kind::setpoint) newton_.vm_pu[control.node] = control.value / per_mille;
  }
}

// Just after the split the equations may have no solution. The next step then starts from the predicted voltages, so
// the orders and the voltages approach a solution together.
bool Dispatch::move_to(const std::vector<double>& values, const std::vector<double>& step) {
  const double share = newton_.advance(step, largest_newton_step);
  for (std::size_t place = 0; place < controls_.size(); ++place) {
    Control& control = controls_[place];
    const double change = share * (values[place] - control.value);
    control.value += change;
    if (std::abs(change) < unnoticed_mw || control.kind == Kind::tripping) continue;
    if (change * control.last_change < 0) {
      control.reach = std::max(std::min(control.reach, std::abs(change)) / 2, is_regulation(control) ? 0.2 : 2.0);
    } else if (std::abs(change) > 0.99 * control.reach) {
      control.reach *= 1.5;
    }
    control.last_change = change;
  }
  set_injections();
  const auto predicted = std::pair(newton_.vm_pu, newton_.va_rad);
  if (newton_.solve(corrector_iterations, largest_newton_step) && std::ranges::min(newton_.vm_pu) > lowest_stable_pu) {
    update_mvar_of_trips();
    return true;
  }
  std::tie(newton_.vm_pu, newton_.va_rad) = predicted;
  newton_.evaluate();
  return false;
}

void Dispatch::widen_reach() {
  for (Control& control : controls_) {
    control.reach = control.kind == Kind::setpoint
                        ? std::min(1.5 * control.reach, std::max(control.reach, first_reach_of_setpoints))
                        : 2 * control.reach;
  }
}

void Dispatch::trip(int unit) {
  tripped_.push_back(unit);
  std::erase_if(network_.sources, [unit](Network::Source source) { return source.unit == unit; });
  for (Control& control : controls_) {
    if (control.unit == unit)
      control = {.kind = control.kind, .node = control.node, .unit = unit, .cost = control.cost};
  }
}

// A unit that is mostly off goes. One that is mostly on becomes dear to turn down, with all that are as large, and goes
// only if it is turned down all the same. One unit always stays.
bool Dispatch::round_trips() {
  const std::size_t tripped_before = tripped_.size();
  double most_wanted_mw = 0;
  for (Control& control : controls_) {
    if (!is_tripping(control)) continue;
    if (control.value < mostly_off * control.high && control.cost < reluctant_trip_cost) {
      most_wanted_mw = std::max(most_wanted_mw, control.value);
    } else if (network_.sources.size() > 1) {
      trip(control.unit);
    }
  }
  for (Control& control : controls_) {
    if (control.kind != Kind::tripping) continue;
    if (network_.sources.size() == 1) control.high = 0;
    const bool is_too_large =
        is_tripping(control) || (most_wanted_mw > 0 && mostly_off * control.high > most_wanted_mw);
    if (is_too_large && control.cost < reluctant_trip_cost) control.cost *= reluctant_trip_cost / first_trip_cost;
  }
  if (tripped_.size() == tripped_before) return false;
  for (Control& control : controls_) {
    if (!is_regulation(control)) control.reach = unlimited;
  }
  assign_roles();
  return true;
}

double Dispatch::output_mvar(const Plant& plant) const {
  return plant.regulates ? (newton_.power(plant.node) + network_.demand[plant.node]).imag() * before_.base_mva
                         : plant.output_mvar;
}

bool Dispatch::trip_for_mvar() {
  const auto forced_mvar = [&](const Plant& plant) {
    return output_mvar(plant) < plant.min_mvar + 1 ? plant.min_mvar : 0;
  };
  const Plant& plant = *std::ranges::max_element(plants_, {}, forced_mvar);
  if (forced_mvar(plant) < least_forced_mvar || network_.sources.size() == 1) return false;
  trip(std::ranges::max(plant.units, {}, [&](int unit) { return before_.units[unit].min_mvar; }));
  for (Control& control : controls_) control.reach = unlimited;
  assign_roles();
  return true;
}

bool Dispatch::is_partly_tripping() const { return std::ranges::any_of(controls_, is_tripping); }

double Dispatch::shed_mw() const {
  double sum_mw = 0;
  for (const Control& control : controls_)
    sum_mw += control.kind == Kind::shedding ? control.value * control.cost / shed_cost : 0;
  return sum_mw;
}

double Dispatch::cost() const {
  double sum = 0;
  for (const Control& control : controls_) {
    sum += (control.kind == Kind::tripping ? movement_cost : control.cost) * std::abs(control.value - control.base);
  }
  return sum;
}

// The controls' values once the reference's units have taken up what they can of the balance, and what is left of that.
std::pair<std::vector<double>, double> Dispatch::settled_outputs() const {
  const Plant& reference = plants_.front();
  double lack_mw = (newton_.power(reference.node) - newton_.injection[reference.node]).real() * before_.base_mva;
  std::vector<double> values;
  values.reserve(controls_.size());
  for (const Control& control : controls_) {
    values.push_back(control.value);
    if (control.kind != Kind::output || control.node != reference.node ||
        std::ranges::count(reference.units, control.unit) == 0)
      continue;
    values.back() =
        std::clamp(control.value + lack_mw, before_.units[control.unit].min_mw, before_.units[control.unit].max_mw);
    lack_mw -= values.back() - control.value;
  }
  return {values, std::abs(lack_mw)};
}

void Dispatch::store(Grid& after) const {
  for (int node = 0; node < network_.size(); ++node) {
    after.buses[network_.buses[node]].vm_pu = newton_.vm_pu[node];
    after.buses[network_.buses[node]].va_deg = newton_.va_rad[node] / degree_rad;
  }
  const std::vector<double> values = settled_outputs().first;
  for (std::size_t place = 0; place < controls_.size(); ++place) {
    const Control& control = controls_[place];
    if (control.kind == Kind::shedding) {
      const Bus& was = before_.buses[network_.buses[control.node]];
      after.buses[network_.buses[control.node]].load_mw = was.load_mw - values[place];
      after.buses[network_.buses[control.node]].load_mvar = was.load_mvar * (1 - values[place] / was.load_mw);
    } else if (control.kind == Kind::output) {
      after.units[control.unit].output_mw = values[place];
      after.units[control.unit].vm_setpoint_pu = newton_.vm_pu[control.node];
    }
  }
  for (const int unit : tripped_) after.units[unit].in_service = false;
}

}  // namespace gridsplit
