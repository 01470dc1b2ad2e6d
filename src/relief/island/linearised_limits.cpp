#include "relief/island/linearised_limits.hpp"

#include <algorithm>
#include <cmath>

#include "relief/limits.hpp"

namespace gridsplit {

LinearisedLimits::LinearisedLimits(const Grid& grid, const Network& network, NewtonRaphson& newton)
    : grid_(grid), network_(network), newton_(newton), base_mva_(grid.base_mva) {
  using enum LimitConstraint::Kind;
  constraints_.reserve(1 + network.size() + 3 * network.links.size());
  constraints_.resize(1);
  for (int node = 0; node < network.size(); ++node) {
    const Bus& bus = grid.buses[network.buses[node]];
    constraints_.push_back(
        {voltage, node, per_mille * bus.vm_min_pu, per_mille * bus.vm_max_pu, per_mille * margin_pu});
  }
  for (int link = 0; link < std::ssize(network.links); ++link) {
    const Branch& branch = grid.branches[network.links[link].branch];
    constexpr double scale = per_mille * degree_rad;
    constraints_.push_back(
        {angle, link, scale * branch.angle_min_deg, scale * branch.angle_max_deg, scale * margin_deg});
    if (branch.rating_mva <= 0) continue;
    for (const auto end : {flow_at_from, flow_at_to})
      constraints_.push_back({end, link, -unlimited, branch.rating_mva, rating_margin_mva(branch)});
  }
  first_reactive_output_ = constraints_.size();
  reactive_output_of_node_.resize(network.size());
  const auto add_reactive_output = [&](int node) {
    if (reactive_output_of_node_[node] > 0) return;
    reactive_output_of_node_[node] = static_cast<int>(constraints_.size());
    constraints_.push_back({reactive_output, node, -unlimited, unlimited, margin_mva});
  };
  for (const Network::Source source : network.sources) add_reactive_output(source.node);
  for (const Network::Terminal terminal : network.terminals) add_reactive_output(terminal.node);
  first_further_balance_ = constraints_.size();
  const auto references = std::ranges::count(newton.node_types, NodeType::reference);
  constraints_.resize(first_further_balance_ + static_cast<std::size_t>(references) - 1);
}

void LinearisedLimits::set_regulators(const std::vector<Regulator>& regulators) {
  using enum LimitConstraint::Kind;
  constraints_[balance_index] = {balance, regulators.front().node, 0, 0, 0};
  for (std::size_t index = first_reactive_output_; index < first_further_balance_; ++index) {
    constraints_[index].low = -unlimited;
    constraints_[index].high = unlimited;
  }
  auto further_balance = constraints_.begin() + static_cast<std::ptrdiff_t>(first_further_balance_);
  for (const Regulator& regulator : regulators) {
    const int node = regulator.node;
    constraints_[reactive_output_of_node_[node]] = {reactive_output, node, regulator.min_mvar, regulator.max_mvar,
                                                    margin_mva};
    if (newton_.node_types[node] == NodeType::reference && &regulator != &regulators.front())
      *further_balance++ = {balance, node, 0, 0, 0};
  }
  // Those of swing plants that have tripped stay without limits, so that every constraint keeps its index.
  std::fill(further_balance, constraints_.end(), LimitConstraint{balance, 0, -unlimited, unlimited, 0});
}

void LinearisedLimits::set_voltage_floors(std::span<const double> floors_pu) {
  for (int node = 0; node < network_.size(); ++node) {
    const Bus& bus = grid_.buses[network_.buses[node]];
    const double floor_pu = floors_pu.empty() ? bus.vm_min_pu : std::min(floors_pu[node], bus.vm_max_pu);
    constraints_[1 + node].low = per_mille * std::max(bus.vm_min_pu, floor_pu);
  }
}

void LinearisedLimits::linearise() {
  derivatives_.clear();
  for (LimitConstraint& constraint : constraints_) {
    constraint.first_derivative = static_cast<int>(derivatives_.size());
    constraint.end_derivative = constraint.first_derivative;
    if (constraint.low == -unlimited && constraint.high == unlimited) continue;
    if (constraint.is_flow()) {
      linearise_flow(constraint);
    } else if (constraint.kind == LimitConstraint::Kind::voltage) {
      constraint.value = per_mille * newton_.vm_pu[constraint.element];
      derivatives_.push_back({2 * constraint.element + 1, per_mille});
    } else if (constraint.kind == LimitConstraint::Kind::angle) {
      linearise_angle(constraint);
    } else {
      linearise_node_power(constraint);
    }
    constraint.end_derivative = static_cast<int>(derivatives_.size());
  }
}

// The quantity is the node's calculated power less its specified injection. The injection has no Mvar for a plant that
// holds its voltage, so the reactive part of the difference is that plant's output.
void LinearisedLimits::linearise_node_power(LimitConstraint& constraint) {
  const int node = constraint.element;
  const auto in_constraint_units = [&](Complex power_pu) { return -direct_effect(constraint, power_pu); };
  constraint.value = in_constraint_units(newton_.power(node) - newton_.injection[node]);
  for (int at = network_.pattern.row_start[node]; at < network_.pattern.row_start[node + 1]; ++at) {
    const auto [by_angle, by_magnitude] = newton_.power_derivatives(node, at);
    derivatives_.push_back({2 * network_.pattern.column[at], in_constraint_units(by_angle)});
    derivatives_.push_back({2 * network_.pattern.column[at] + 1, in_constraint_units(by_magnitude)});
  }
}

// Whole turns are taken out, as a vector group's shift may be written as 330 degrees or as -30.
void LinearisedLimits::linearise_angle(LimitConstraint& constraint) {
  const Network::Link& link = network_.links[constraint.element];
  constraint.value = per_mille * nearest_turn_rad(newton_.va_rad[link.from] - newton_.va_rad[link.to],
                                                  grid_.branches[link.branch].shift_deg * degree_rad);
  derivatives_.push_back({2 * link.from, per_mille});
  derivatives_.push_back({2 * link.to, -per_mille});
}

void LinearisedLimits::linearise_flow(LimitConstraint& constraint) {
  const Network::Link& link = network_.links[constraint.element];
  const bool at_from = constraint.kind == LimitConstraint::Kind::flow_at_from;
  const int near_node = at_from ? link.from : link.to;
  const int far_node = at_from ? link.to : link.from;
  const double near_pu = newton_.vm_pu[near_node];
  // A current is the power divided by the voltage at its end.
  const bool is_current = grid_.branches[link.branch].ratings_are_currents;
  const double scale = is_current ? base_mva_ / near_pu : base_mva_;
  const Complex self_term =
      scale * near_pu * near_pu * std::conj(at_from ? link.admittance.from_from : link.admittance.to_to);
  const Complex mutual_term =
      scale * newton_.voltage(near_node) *
      std::conj((at_from ? link.admittance.from_to : link.admittance.to_from) * newton_.voltage(far_node));
  const Complex by_angle(-mutual_term.imag(), mutual_term.real());
  constraint.value = self_term + mutual_term;
  derivatives_.push_back({2 * near_node, by_angle});
  derivatives_.push_back({2 * far_node, -by_angle});
  derivatives_.push_back({2 * near_node + 1, (is_current ? self_term : 2.0 * self_term + mutual_term) * (1 / near_pu)});
  derivatives_.push_back({2 * far_node + 1, mutual_term * (1 / newton_.vm_pu[far_node])});
}

// How a balance or Mvar constraint changes with the injection at its own node, apart from any change of the voltages.
double LinearisedLimits::direct_effect(const LimitConstraint& constraint, Complex injection_pu) const {
  return -base_mva_ * (constraint.kind == LimitConstraint::Kind::balance ? injection_pu.real() : injection_pu.imag());
}

// The same for the flow through a transformer and its own tap.
Complex LinearisedLimits::direct_effect_on_flow(const LimitConstraint& constraint, const Control& tap) const {
  const bool at_from = constraint.kind == LimitConstraint::Kind::flow_at_from;
  const bool is_current = grid_.branches[network_.links[tap.link].branch].ratings_are_currents;
  return -base_mva_ * (at_from ? tap.excess_pu : tap.far_injection_pu) /
         (is_current ? newton_.vm_pu[at_from ? tap.node : tap.far_node] : 1);
}

int LinearisedLimits::node_of(const LimitConstraint& constraint) const {
  return constraint.kind < LimitConstraint::Kind::angle ? constraint.element : network_.links[constraint.element].to;
}

std::vector<double> LinearisedLimits::voltage_step(const std::vector<Control>& controls,
                                                   std::span<const double> values) const {
  std::vector<double> step = newton_.mismatch();
  const auto inject = [&](int node, Complex change_pu) {
    if (newton_.node_types[node] != NodeType::reference) step[2 * node] += change_pu.real();
    if (newton_.node_types[node] == NodeType::pq) step[2 * node + 1] += change_pu.imag();
  };
  for (std::size_t index = 0; index < controls.size(); ++index) {
    const Control& control = controls[index];
    const double change = values[index] - control.value;
    if (change == 0) continue;
    inject(control.node, change * control.marginal_injection_pu());
    if (control.kind == Control::Kind::tap) inject(control.far_node, change * control.far_injection_pu);
    if (control.kind == Control::Kind::voltage_setpoint) step[2 * control.node + 1] += change / per_mille;
  }
  newton_.jacobian().solve(step);
  return step;
}

std::vector<Complex> LinearisedLimits::predict(const std::vector<Control>& controls,
                                               std::span<const double> values) const {
  const std::vector<double> step = voltage_step(controls, values);
  std::vector<Complex> injection_change_pu(network_.size());
  std::vector<int> moved_tap_of_link;
  for (int index = 0; index < std::ssize(controls); ++index) {
    const Control& control = controls[index];
    const double change = values[index] - control.value;
    if (change == 0) continue;
    injection_change_pu[control.node] += change * control.marginal_injection_pu();
    if (control.kind != Control::Kind::tap) continue;
    injection_change_pu[control.far_node] += change * control.far_injection_pu;
    moved_tap_of_link.resize(network_.links.size(), -1);
    moved_tap_of_link[control.link] = index;
  }
  std::vector<Complex> predicted;
  predicted.reserve(constraints_.size());
  for (const LimitConstraint& constraint : constraints_) {
    Complex quantity = constraint.value;
    for (int at = constraint.first_derivative; at < constraint.end_derivative; ++at)
      quantity += derivatives_[at].value * step[derivatives_[at].unknown];
    if (constraint.is_node_power()) quantity += direct_effect(constraint, injection_change_pu[constraint.element]);
    if (!moved_tap_of_link.empty() && constraint.is_flow() && moved_tap_of_link[constraint.element] >= 0) {
      const int tap = moved_tap_of_link[constraint.element];
      quantity += (values[tap] - controls[tap].value) * direct_effect_on_flow(constraint, controls[tap]);
    }
    predicted.push_back(quantity);
  }
  return predicted;
}

// One solve with the transposed Jacobian gives a row's sensitivity to every injection and set point at once.
std::vector<std::vector<double>> LinearisedLimits::sensitivities(std::span<const ConstraintRow> rows,
                                                                 const std::vector<Control>& controls) const {
  const std::size_t unknowns = 2 * network_.buses.size();
  std::vector<double> right_sides(rows.size() * unknowns);
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const LimitConstraint& constraint = constraints_[rows[row].constraint];
    for (int at = constraint.first_derivative; at < constraint.end_derivative; ++at) {
      right_sides[row * unknowns + derivatives_[at].unknown] +=
          (std::conj(rows[row].direction) * derivatives_[at].value).real();
    }
  }
  newton_.jacobian().solve_transposed(right_sides);
  std::vector<std::vector<double>> result;
  result.reserve(rows.size());
  for (std::size_t row = 0; row < rows.size(); ++row)
    result.push_back(row_sensitivities(rows[row], std::span(right_sides).subspan(row * unknowns, unknowns), controls));
  return result;
}

// `by_equation` is the row's sensitivity to the right-hand side of each of the power flow's equations.
std::vector<double> LinearisedLimits::row_sensitivities(const ConstraintRow& row, std::span<const double> by_equation,
                                                        const std::vector<Control>& controls) const {
  const LimitConstraint& constraint = constraints_[row.constraint];
  const int own_node = constraint.is_node_power() ? constraint.element : -1;
  const auto effect_of = [&](int node, Complex injection_pu) {
    const NodeType type = newton_.node_types[node];
    return (type == NodeType::reference ? 0 : by_equation[2 * node] * injection_pu.real()) +
           (type == NodeType::pq ? by_equation[2 * node + 1] * injection_pu.imag() : 0) +
           (node == own_node ? row.direction.real() * direct_effect(constraint, injection_pu) : 0);
  };
  std::vector<double> result(controls.size());
  for (std::size_t index = 0; index < controls.size(); ++index) {
    const Control& control = controls[index];
    result[index] = effect_of(control.node, control.marginal_injection_pu());
    if (control.kind == Control::Kind::voltage_setpoint) result[index] += by_equation[2 * control.node + 1] / per_mille;
    if (control.kind != Control::Kind::tap) continue;
    result[index] += effect_of(control.far_node, control.far_injection_pu);
    if (constraint.is_flow() && constraint.element == control.link)
      result[index] += (std::conj(row.direction) * direct_effect_on_flow(constraint, control)).real();
  }
  return result;
}

}  // namespace gridsplit
