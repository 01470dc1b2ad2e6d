#include "relief/dispatch.hpp"

#include <algorithm>
#include <cmath>

namespace gridsplit {
namespace {

using Kind = Control::Kind;

// The power flow after a step starts from the predicted voltages, so it converges quickly if it has a solution.
constexpr int max_corrector_iterations = 6;
// Steps that change the angle across a branch by more than this are shortened, as the linearisation fails beyond it.
constexpr double max_angle_step_rad = 0.4;
// A plant with a smaller reactive range would reach a limit at the least change of its set point. Its Mvar are then the
// control, and its set point is the voltage that results.
constexpr double min_range_for_setpoint_control_mvar = 60;

}  // namespace

Dispatch::Dispatch(const Grid& before, const Network& network, const std::vector<double>& priorities)
    : before_(before), network_(network), newton_(network_) {
  std::vector<char> has_unit(network.size());
  for (const Network::Source source : network.sources) {
    controls_.push_back(active_output_control(before, source));
    const bool needs_no_trip = before.units[source.unit].min_mw <= 0 || network.sources.size() == 1;
    if (!needs_no_trip) controls_.push_back(partial_trip_control(before, source));
    has_unit[source.node] = 1;
  }
  for (int node = 0; node < network.size(); ++node) {
    const Bus& bus = before.buses[network.buses[node]];
    if (bus.vm_pu > 0) newton_.vm_pu[node] = bus.vm_pu;
    newton_.va_rad[node] = bus.va_deg * degree_rad;
    if (has_unit[node]) controls_.push_back({.kind = Kind::reactive_output, .node = node});
    const double priority = priorities[network.buses[node]];
    if (bus.load_mw <= 0 || priority == unlimited) continue;
    controls_.push_back(load_shedding_control(before, bus, node, priority));
  }
  assign_voltage_controls();
}

// Chooses the reference, the node types and each plant's voltage control, from the units that still run.
void Dispatch::assign_voltage_controls() {
  std::vector<std::string> ignored_warnings;
  plants_ = find_plants(before_, network_, ignored_warnings);
  std::ranges::fill(newton_.node_types, NodeType::pq);
  for (Control& control : controls_) {
    if (!control.is_voltage_control()) continue;
    const auto plant = std::ranges::find(plants_, control.node, &Plant::node);
    const Control earlier = control;
    control = plant != plants_.end() && plant->regulates_voltage
                  ? voltage_control_of(*plant)
                  : Control{.kind = Kind::reactive_output, .node = control.node};
    if (!tripped_units_.empty() && control.kind == earlier.kind)
      control.value = std::clamp(earlier.value, control.low, control.high);
  }
  set_injections();
  newton_.evaluate();
}

Control Dispatch::voltage_control_of(const Plant& plant) {
  const bool is_reference = &plant == &plants_.front();
  if (!is_reference && plant.max_mvar - plant.min_mvar < min_range_for_setpoint_control_mvar)
    return reactive_output_control(before_, plant);
  newton_.node_types[plant.node] = is_reference ? NodeType::reference : NodeType::pv;
  return voltage_setpoint_control(before_.buses[network_.buses[plant.node]], plant);
}

void Dispatch::set_injections() {
  std::ranges::transform(network_.demand, newton_.injection.begin(), std::negate());
  for (const Plant& plant : plants_) {
    if (!plant.regulates_voltage) newton_.injection[plant.node] += Complex(0, plant.output_mvar / before_.base_mva);
  }
  for (const Control& control : controls_) {
    newton_.injection[control.node] += control.value * control.injection_pu;
    if (control.kind == Kind::voltage_setpoint) newton_.vm_pu[control.node] = control.value / per_mille;
  }
}

// Just after the split the power flow may have no solution. The next iteration then starts from the predicted voltages,
// so that the controls and the voltages approach a solution together.
bool Dispatch::move_to(const std::vector<double>& values, const std::vector<double>& step) {
  const double share = newton_.apply_step(step, max_angle_step_rad);
  for (std::size_t index = 0; index < controls_.size(); ++index)
    controls_[index].move_by(share * (values[index] - controls_[index].value));
  set_injections();
  const auto predicted = std::pair(newton_.vm_pu, newton_.va_rad);
  if (newton_.solve(max_corrector_iterations, max_angle_step_rad) &&
      std::ranges::min(newton_.vm_pu) > min_stable_voltage_pu) {
    update_partial_trip_mvar();
    return true;
  }
  std::tie(newton_.vm_pu, newton_.va_rad) = predicted;
  newton_.evaluate();
  return false;
}

void Dispatch::relax_step_limits() {
  for (Control& control : controls_) control.relax_step_limit();
}

double Dispatch::output_mvar(const Plant& plant) const {
  return plant.regulates_voltage ? (newton_.power(plant.node) + network_.demand[plant.node]).imag() * before_.base_mva
                                 : plant.output_mvar;
}

double Dispatch::weighted_shed_mw() const {
  double sum_mw = 0;
  for (const Control& control : controls_)
    sum_mw += control.kind == Kind::load_shedding ? control.value * control.cost / shed_cost : 0;
  return sum_mw;
}

double Dispatch::cost() const {
  double sum = 0;
  for (const Control& control : controls_) {
    sum +=
        (control.kind == Kind::partial_trip ? redispatch_cost : control.cost) * std::abs(control.value - control.base);
  }
  return sum;
}

// Lets the reference plant's units take up the island's imbalance within their limits. Returns the controls' values
// after that, and the MW that are left over.
std::pair<std::vector<double>, double> Dispatch::values_after_slack() const {
  const Plant& reference = plants_.front();
  double deficit_mw = (newton_.power(reference.node) - newton_.injection[reference.node]).real() * before_.base_mva;
  std::vector<double> values;
  values.reserve(controls_.size());
  for (const Control& control : controls_) {
    values.push_back(control.value);
    if (control.kind != Kind::active_output || control.node != reference.node ||
        std::ranges::count(reference.units, control.unit) == 0)
      continue;
    values.back() =
        std::clamp(control.value + deficit_mw, before_.units[control.unit].min_mw, before_.units[control.unit].max_mw);
    deficit_mw -= values.back() - control.value;
  }
  return {values, std::abs(deficit_mw)};
}

void Dispatch::store(Grid& after) const {
  for (int node = 0; node < network_.size(); ++node) {
    after.buses[network_.buses[node]].vm_pu = newton_.vm_pu[node];
    after.buses[network_.buses[node]].va_deg = newton_.va_rad[node] / degree_rad;
  }
  const std::vector<double> values = values_after_slack().first;
  for (std::size_t index = 0; index < controls_.size(); ++index) {
    const Control& control = controls_[index];
    if (control.kind == Kind::load_shedding) {
      const Bus& original = before_.buses[network_.buses[control.node]];
      after.buses[network_.buses[control.node]].load_mw = original.load_mw - values[index];
      after.buses[network_.buses[control.node]].load_mvar = original.load_mvar * (1 - values[index] / original.load_mw);
    } else if (control.kind == Kind::active_output) {
      after.units[control.unit].output_mw = values[index];
      after.units[control.unit].vm_setpoint_pu = newton_.vm_pu[control.node];
    }
  }
  for (const int unit : tripped_units_) after.units[unit].in_service = false;
}

}  // namespace gridsplit
