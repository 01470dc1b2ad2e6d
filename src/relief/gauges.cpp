#include "relief/gauges.hpp"

#include <algorithm>
#include <cmath>

#include "relief/limits.hpp"

namespace gridsplit {

Gauges::Gauges(const Grid& grid, const Network& network, Newton& newton)
    : grid_(grid), network_(network), newton_(newton), base_mva_(grid.base_mva) {
  using enum Gauge::Kind;
  gauges_.reserve(1 + network.size() + 3 * network.links.size());
  gauges_.resize(1 + network.size());
  for (int link = 0; link < std::ssize(network.links); ++link) {
    const Branch& branch = grid.branches[network.links[link].branch];
    constexpr double scale = per_mille * degree_rad;
    gauges_.push_back({angle, link, scale * branch.angle_min_deg, scale * branch.angle_max_deg, scale * margin_deg});
    if (branch.rating_mva <= 0) continue;
    for (const auto end : {flow_at_from, flow_at_to})
      gauges_.push_back({end, link, -unlimited, branch.rating_mva, margin_mva});
  }
}

void Gauges::set_plants(const std::vector<Plant>& plants) {
  using enum Gauge::Kind;
  gauges_[0] = {balance, plants.front().node, 0, 0, 0};
  for (int node = 0; node < network_.size(); ++node) {
    const Bus& bus = grid_.buses[network_.buses[node]];
    gauges_[1 + node] = {voltage, node, per_mille * bus.vm_min_pu, per_mille * bus.vm_max_pu, per_mille * margin_pu};
  }
  for (const Plant& plant : plants) {
    if (newton_.roles[plant.node] != Role::pq)
      gauges_[1 + plant.node] = {reactive_output, plant.node, plant.min_mvar, plant.max_mvar, margin_mva};
  }
}

void Gauges::read() {
  slopes_.clear();
  for (Gauge& gauge : gauges_) {
    gauge.first_slope = static_cast<int>(slopes_.size());
    if (gauge.is_flow()) {
      read_flow(gauge);
    } else if (gauge.kind == Gauge::Kind::voltage) {
      gauge.value = per_mille * newton_.vm_pu[gauge.element];
      slopes_.push_back({2 * gauge.element + 1, per_mille});
    } else if (gauge.kind == Gauge::Kind::angle) {
      const Network::Link& link = network_.links[gauge.element];
      gauge.value = per_mille * (newton_.va_rad[link.from] - newton_.va_rad[link.to]);
      slopes_.push_back({2 * link.from, per_mille});
      slopes_.push_back({2 * link.to, -per_mille});
    } else {
      read_node_power(gauge);
    }
    gauge.last_slope = static_cast<int>(slopes_.size());
  }
}

// What the node sends beyond its stated injection. That leaves out the Mvar of a plant that holds its voltage.
void Gauges::read_node_power(Gauge& gauge) {
  const int node = gauge.element;
  const auto part = [&](Complex power_pu) { return -direct_effect(gauge, power_pu); };
  gauge.value = part(newton_.power(node) - newton_.injection[node]);
  for (int at = network_.pattern.first[node]; at < network_.pattern.first[node + 1]; ++at) {
    const auto [by_angle, by_size] = newton_.slopes(node, at);
    slopes_.push_back({2 * network_.pattern.column[at], part(by_angle)});
    slopes_.push_back({2 * network_.pattern.column[at] + 1, part(by_size)});
  }
}

void Gauges::read_flow(Gauge& gauge) {
  const Network::Link& link = network_.links[gauge.element];
  const bool at_from = gauge.kind == Gauge::Kind::flow_at_from;
  const int near = at_from ? link.from : link.to;
  const int far = at_from ? link.to : link.from;
  const double near_pu = newton_.vm_pu[near];
  const Complex own =
      base_mva_ * near_pu * near_pu * std::conj(at_from ? link.admittance.from_from : link.admittance.to_to);
  const Complex mutual =
      base_mva_ * newton_.voltage(near) *
      std::conj((at_from ? link.admittance.from_to : link.admittance.to_from) * newton_.voltage(far));
  const Complex turned(-mutual.imag(), mutual.real());
  gauge.value = own + mutual;
  slopes_.push_back({2 * near, turned});
  slopes_.push_back({2 * far, -turned});
  slopes_.push_back({2 * near + 1, (2.0 * own + mutual) * (1 / near_pu)});
  slopes_.push_back({2 * far + 1, mutual * (1 / newton_.vm_pu[far])});
}

// Of an injection at the gauge's own node.
double Gauges::direct_effect(const Gauge& gauge, Complex injection_pu) const {
  return -base_mva_ * (gauge.kind == Gauge::Kind::balance ? injection_pu.real() : injection_pu.imag());
}

std::vector<double> Gauges::step_for(const std::vector<Control>& controls, std::span<const double> values) const {
  std::vector<double> step = newton_.shortfall();
  for (std::size_t place = 0; place < controls.size(); ++place) {
    const Control& control = controls[place];
    const double change = values[place] - control.value;
    const Role role = newton_.roles[control.node];
    if (role != Role::reference) step[2 * control.node] += change * control.injection_pu.real();
    if (role == Role::pq) step[2 * control.node + 1] += change * control.injection_pu.imag();
    if (control.kind == Control::Kind::setpoint) step[2 * control.node + 1] += change / per_mille;
  }
  newton_.jacobian().solve(step);
  return step;
}

std::vector<Complex> Gauges::predict(const std::vector<Control>& controls, std::span<const double> values) const {
  const std::vector<double> step = step_for(controls, values);
  std::vector<Complex> more_injected_pu(network_.size());
  for (std::size_t place = 0; place < controls.size(); ++place) {
    more_injected_pu[controls[place].node] += (values[place] - controls[place].value) * controls[place].injection_pu;
  }
  std::vector<Complex> readings;
  readings.reserve(gauges_.size());
  for (const Gauge& gauge : gauges_) {
    Complex reading = gauge.value;
    for (int at = gauge.first_slope; at < gauge.last_slope; ++at)
      reading += slopes_[at].value * step[slopes_[at].unknown];
    if (gauge.kind <= Gauge::Kind::reactive_output) reading += direct_effect(gauge, more_injected_pu[gauge.element]);
    readings.push_back(reading);
  }
  return readings;
}

// One solve with the transposed Jacobian gives a reading's slope by every injection and set point at once.
std::vector<std::vector<double>> Gauges::sensitivities(std::span<const Cut> cuts,
                                                       const std::vector<Control>& controls) const {
  const std::size_t unknowns = 2 * network_.buses.size();
  std::vector<double> sides(cuts.size() * unknowns);
  for (std::size_t row = 0; row < cuts.size(); ++row) {
    const Gauge& gauge = gauges_[cuts[row].gauge];
    for (int at = gauge.first_slope; at < gauge.last_slope; ++at) {
      sides[row * unknowns + slopes_[at].unknown] += (std::conj(cuts[row].direction) * slopes_[at].value).real();
    }
  }
  newton_.jacobian().solve_transposed(sides);
  std::vector<std::vector<double>> rows(cuts.size(), std::vector<double>(controls.size()));
  for (std::size_t row = 0; row < cuts.size(); ++row) {
    const Gauge& gauge = gauges_[cuts[row].gauge];
    const int own_node = gauge.kind <= Gauge::Kind::reactive_output ? gauge.element : -1;
    for (std::size_t place = 0; place < controls.size(); ++place) {
      const Control& control = controls[place];
      const double* const by_equation = &sides[row * unknowns + 2 * static_cast<std::size_t>(control.node)];
      const Role role = newton_.roles[control.node];
      double slope = role == Role::reference ? 0 : by_equation[0] * control.injection_pu.real();
      if (role == Role::pq) slope += by_equation[1] * control.injection_pu.imag();
      if (control.kind == Control::Kind::setpoint) slope += by_equation[1] / per_mille;
      if (control.node == own_node) slope += cuts[row].direction.real() * direct_effect(gauge, control.injection_pu);
      rows[row][place] = slope;
    }
  }
  return rows;
}

}  // namespace gridsplit
