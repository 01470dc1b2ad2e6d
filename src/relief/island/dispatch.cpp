#include "relief/island/dispatch.hpp"

#include <algorithm>
#include <cmath>

#include "grid/topology.hpp"

namespace gridsplit {
namespace {

using Kind = Control::Kind;

constexpr double least_share_of_earlier_voltage = 0.75;
// A plant with a smaller reactive range would reach a limit at the least change of its set point. Its Mvar are then the
// control, and its set point is the voltage that results.
constexpr double min_range_for_setpoint_control_mvar = 60;

}  // namespace

Dispatch::Dispatch(const Grid& before, const Network& network, const SheddingRules& rules)
    : before_(before), stated_network_(network), network_(network), newton_(network_) {
  std::vector<char> has_unit(network.size());
  for (const Network::Source source : network.sources) {
    controls_.push_back(active_output_control(before, source));
    const double least_mw = least_running_mw(before.units[source.unit]);
    if ((least_mw > 0 || (least_mw < 0 && rules.is_pump[source.unit])) && may_trip(source.unit))
      controls_.push_back(partial_trip_control(before, source));
    has_unit[source.node] = 1;
  }
  for (int node = 0; node < network.size(); ++node) {
    const Bus& bus = before.buses[network.buses[node]];
    if (bus.vm_pu > 0) newton_.vm_pu[node] = bus.vm_pu;
    newton_.va_rad[node] = bus.va_deg * degree_rad;
    if (has_unit[node]) controls_.push_back({.kind = Kind::reactive_output, .node = node});
    const double priority = rules.priorities[network.buses[node]];
    if (bus.load_mw <= 0 || bus.is_star_point || priority == unlimited) continue;
    controls_.push_back(load_shedding_control(before, bus, node, priority));
  }
  assign_voltage_controls();
}

void Dispatch::restore(const OperatingPoint& point) {
  for (const int unit : point.tripped_units) trip(unit);
  controls_ = point.controls;
  newton_.vm_pu = point.vm_pu;
  newton_.va_rad = point.va_rad;
  set_devices();
  assign_voltage_controls();
}

void Dispatch::let_plants_regulate(const Grid& split) {
  regulation_.emplace(split, network_, newton_, controls_);
  set_injections();
  regulation_->solve();
  read_regulation();
}

void Dispatch::read_regulation() {
  regulators_ = regulation_->regulators_to_keep_within_limits();
  for (Control& control : controls_) {
    if (control.is_voltage_control()) control = regulation_->control_at(control.node);
  }
}

// Chooses the reference, the node types and each plant's voltage control, from the units that still run.
void Dispatch::assign_voltage_controls() {
  std::vector<std::string> ignored_warnings;
  plants_ = find_plants(before_, network_, ignored_warnings);
  std::ranges::fill(newton_.node_types, NodeType::pq);
  const ConverterRegulation converters(before_, network_);
  for (Control& control : controls_) {
    if (!control.is_voltage_control()) continue;
    const auto plant = std::ranges::find(plants_, control.node, &Plant::node);
    const Control earlier = control;
    control = plant != plants_.end() && plant->regulates_voltage
                  ? voltage_control_of(*plant, converters.shares_busbar_with(*plant))
                  : Control{.kind = Kind::reactive_output, .node = control.node};
    if (earlier.cost > 0 && control.kind == earlier.kind)
      control.value = std::clamp(earlier.value, control.low, control.high);
  }
  regulators_.clear();
  for (const Plant& plant : plants_) {
    if (newton_.node_types[plant.node] != NodeType::pq)
      regulators_.push_back({plant.node, plant.min_mvar, plant.max_mvar});
  }
  converters.add_to(regulators_, newton_);
  set_injections();
  newton_.evaluate();
  update_marginal_injections();
}

// A plant keeps its set point if no order can name its bus, or if a new one would set it against a converter.
Control Dispatch::voltage_control_of(const Plant& plant, bool is_beside_converter) {
  const Bus& bus = before_.buses[network_.buses[plant.node]];
  const bool is_reference = &plant == &plants_.front() || plant.is_swing;
  const bool is_fixed = is_beside_converter || bus.is_star_point;
  if (!is_reference && !is_fixed && plant.max_mvar - plant.min_mvar < min_range_for_setpoint_control_mvar)
    return reactive_output_control(before_, plant);
  newton_.node_types[plant.node] = is_reference ? NodeType::reference : NodeType::pv;
  return is_fixed ? fixed_setpoint_control(plant) : voltage_setpoint_control(bus, plant);
}

void Dispatch::set_injections() {
  network_.demand = stated_network_.demand;
  for (const Control& control : controls_) {
    if (control.kind != Kind::load_shedding) continue;
    network_.demand[control.node] -= control.value * control.injection_pu;
    if (network_.varying_loads.empty()) continue;
    const VaryingLoad& whole = network_.varying_loads[control.node];
    const double share_left = 1 - control.value / control.high;
    newton_.varying_loads[control.node].current_part = share_left * whole.current_part;
    newton_.varying_loads[control.node].impedance_part = share_left * whole.impedance_part;
  }
  std::ranges::transform(network_.demand, newton_.injection.begin(), std::negate());
  for (const Plant& plant : plants_) {
    if (!plant.regulates_voltage) newton_.injection[plant.node] += Complex(0, plant.output_mvar / before_.base_mva);
  }
  for (const Control& control : controls_) {
    if (control.kind == Kind::load_shedding || (regulation_ && control.is_voltage_control())) continue;
    newton_.injection[control.node] += control.value * control.injection_pu;
    if (control.kind == Kind::voltage_setpoint) newton_.vm_pu[control.node] = control.value / per_mille;
  }
}

void Dispatch::update_marginal_injections() {
  for (Control& control : controls_) {
    if (control.is_device()) linearise_device(control);
    if (control.kind == Kind::load_shedding && !network_.varying_loads.empty())
      control.excess_pu = network_.varying_loads[control.node].excess(newton_.vm_pu[control.node]) / control.high;
  }
}

// A bus that was below the usual least voltage before the split may stay there.
bool Dispatch::has_plausible_voltages() const {
  for (int node = 0; node < network_.size(); ++node) {
    const Bus& bus = before_.buses[network_.buses[node]];
    if (newton_.vm_pu[node] <= std::min(min_stable_voltage_pu, least_share_of_earlier_voltage * stored_vm_pu(bus)))
      return false;
  }
  return true;
}

bool Dispatch::solve_from_prediction() {
  if (regulation_) regulation_->follow(controls_);
  const bool converged =
      regulation_ ? regulation_->solve() : newton_.solve(max_corrector_iterations, max_angle_step_rad);
  if (!converged || !has_plausible_voltages()) return false;
  if (regulation_) read_regulation();
  return true;
}

// Just after the split the power flow may have no solution. The next iteration then starts from the predicted voltages,
// so that the controls and the voltages approach a solution together.
bool Dispatch::move_to(const std::vector<double>& values, const std::vector<double>& step) {
  const double share = newton_.apply_step(step, max_angle_step_rad);
  for (std::size_t index = 0; index < controls_.size(); ++index)
    controls_[index].move_by(share * (values[index] - controls_[index].value));
  set_injections();
  set_devices();
  const auto predicted = std::pair(newton_.vm_pu, newton_.va_rad);
  const bool solved = solve_from_prediction();
  if (solved) {
    update_partial_trip_mvar();
  } else {
    std::tie(newton_.vm_pu, newton_.va_rad) = predicted;
    newton_.evaluate();
  }
  update_marginal_injections();
  return solved;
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
    sum += (control.kind == Kind::partial_trip ? redispatch_cost : control.cost + control.order_cost) *
           std::abs(control.value - control.base);
  }
  return sum;
}

// Lets the units of each reference plant take up its imbalance within their limits. Returns the controls' values after
// that, and the MW that are left over.
std::pair<std::vector<double>, double> Dispatch::values_after_slack() const {
  std::vector<double> values(controls_.size());
  std::ranges::transform(controls_, values.begin(), &Control::value);
  double left_over_mw = 0;
  for (const Plant& plant : plants_) {
    if (newton_.node_types[plant.node] != NodeType::reference) continue;
    double deficit_mw = (newton_.power(plant.node) - newton_.injection[plant.node]).real() * before_.base_mva;
    for (std::size_t index = 0; index < controls_.size(); ++index) {
      const Control& control = controls_[index];
      if (control.kind != Kind::active_output || control.node != plant.node ||
          std::ranges::count(plant.units, control.unit) == 0 || before_.buses[network_.buses[plant.node]].is_star_point)
        continue;
      const Unit& unit = before_.units[control.unit];
      values[index] = std::clamp(control.value + deficit_mw, unit.min_mw, unit.max_mw);
      deficit_mw -= values[index] - control.value;
    }
    left_over_mw += std::abs(deficit_mw);
  }
  return {values, left_over_mw};
}

OperatingPoint Dispatch::point() const {
  OperatingPoint point{controls_, newton_.vm_pu, newton_.va_rad, tripped_units_, plants_.front().node};
  const std::vector<double> values = values_after_slack().first;
  for (std::size_t index = 0; index < controls_.size(); ++index) point.controls[index].value = values[index];
  point.has_voltage_order = regulation_ ? regulation_->has_order() : std::vector<char>(network_.size());
  for (const Plant& plant : plants_) {
    if (!regulation_ && plant.regulates_voltage) point.has_voltage_order[plant.node] = 1;
  }
  return point;
}

}  // namespace gridsplit
