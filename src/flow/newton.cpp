#include "flow/newton.hpp"

#include <algorithm>
#include <cmath>

namespace gridsplit {
namespace {

// MATPOWER's default: 1 W on a base of 100 MVA.
constexpr double mismatch_tolerance_pu = 1e-8;
// Rounding alone can leave a mismatch of this share of a node's self-admittance. Next to a branch without impedance
// that exceeds the tolerance above, and replaces it.
constexpr double rounding_error_share = 4e-15;
// An iteration that reaches this voltage has diverged, and is given up early.
constexpr double diverged_voltage_pu = 10;

// Each entry of the admittance matrix becomes a 2 x 2 block.
Pattern jacobian_pattern(const Pattern& nodes) {
  Pattern pattern;
  pattern.row_start.reserve(2 * nodes.row_start.size());
  pattern.column.reserve(4 * nodes.column.size());
  for (int row = 0; row < 2 * nodes.size(); ++row) {
    pattern.row_start.push_back(static_cast<int>(pattern.column.size()));
    for (int at = nodes.row_start[row / 2]; at < nodes.row_start[row / 2 + 1]; ++at) {
      pattern.column.push_back(2 * nodes.column[at]);
      pattern.column.push_back(2 * nodes.column[at] + 1);
    }
  }
  pattern.row_start.push_back(static_cast<int>(pattern.column.size()));
  return pattern;
}

}  // namespace

NewtonRaphson::NewtonRaphson(const Network& network)
    : node_types(network.size(), NodeType::pq),
      injection(network.size()),
      vm_pu(network.size(), 1),
      va_rad(network.size()),
      network_(network),
      pattern_(jacobian_pattern(network.pattern)),
      lu_(pattern_),
      jacobian_values_(pattern_.column.size()),
      voltage_(network.size()),
      power_(network.size()),
      mismatch_(pattern_.size()),
      tolerance_pu_(network.size()) {
  for (int node = 0; node < network.size(); ++node) {
    const double self_susceptance_pu = std::abs(network.admittance[network.entry(node, node)].imag());
    tolerance_pu_[node] = std::max(mismatch_tolerance_pu, rounding_error_share * self_susceptance_pu);
  }
}

bool NewtonRaphson::solve(int max_iterations, double max_step) {
  for (int iteration = 0; !evaluate(); ++iteration) {
    if (iteration == max_iterations || !linearise()) return false;
    ++iterations_;
    lu_.solve(mismatch_);
    apply_step(mismatch_, max_step);
    if (!std::ranges::all_of(
            vm_pu, [](double magnitude_pu) { return magnitude_pu > 0 && magnitude_pu < diverged_voltage_pu; }))
      return false;
  }
  return true;
}

bool NewtonRaphson::evaluate() {
  for (int node = 0; node < network_.size(); ++node) {
    voltage_[node] = vm_pu[node] * Complex(std::cos(va_rad[node]), std::sin(va_rad[node]));
  }
  bool converged = true;
  for (int node = 0; node < network_.size(); ++node) {
    Complex current;
    for (int at = network_.pattern.row_start[node]; at < network_.pattern.row_start[node + 1]; ++at) {
      current += network_.admittance[at] * voltage_[network_.pattern.column[at]];
    }
    power_[node] = voltage_[node] * std::conj(current);
    const Complex mismatch_pu = injection[node] - power_[node];
    const double active = mismatch_[2 * node] = node_types[node] == NodeType::reference ? 0 : mismatch_pu.real();
    const double reactive = mismatch_[2 * node + 1] = node_types[node] == NodeType::pq ? mismatch_pu.imag() : 0;
    // Written so that NaN fails, even at a node whose type leaves no mismatch to check.
    converged = converged && std::abs(active) < tolerance_pu_[node] && std::abs(reactive) < tolerance_pu_[node] &&
                std::isfinite(mismatch_pu.real() + mismatch_pu.imag());
  }
  return converged;
}

std::pair<Complex, Complex> NewtonRaphson::power_derivatives(int node, int entry) const {
  const int other = network_.pattern.column[entry];
  const Complex term = voltage_[node] * std::conj(network_.admittance[entry] * voltage_[other]);
  const Complex diagonal = other == node ? power_[node] : 0;
  return {{term.imag() - diagonal.imag(), diagonal.real() - term.real()}, (term + diagonal) * (1 / vm_pu[other])};
}

bool NewtonRaphson::linearise() {
  for (int node = 0; node < network_.size(); ++node) {
    double* active = &jacobian_values_[pattern_.row_start[2 * node]];
    double* reactive = &jacobian_values_[pattern_.row_start[2 * node + 1]];
    for (int at = network_.pattern.row_start[node]; at < network_.pattern.row_start[node + 1]; ++at) {
      const auto [by_angle, by_magnitude] = power_derivatives(node, at);
      const double diagonal = network_.pattern.column[at] == node ? 1 : 0;
      *active++ = node_types[node] == NodeType::reference ? diagonal : by_angle.real();
      *active++ = node_types[node] == NodeType::reference ? 0 : by_magnitude.real();
      *reactive++ = node_types[node] == NodeType::pq ? by_angle.imag() : 0;
      *reactive++ = node_types[node] == NodeType::pq ? by_magnitude.imag() : diagonal;
    }
  }
  if (node_types == factored_node_types_) return lu_.refactor(jacobian_values_);
  factored_node_types_ = node_types;
  return lu_.factor(jacobian_values_);
}

double NewtonRaphson::apply_step(std::span<const double> step, double max_step) {
  double largest = 0;
  if (max_step != unlimited) {
    for (const Network::Link& link : network_.links) {
      largest = std::max({largest, std::abs(step[2 * link.from] - step[2 * link.to]),
                          2 * std::abs(step[2 * link.from + 1]), 2 * std::abs(step[2 * link.to + 1])});
    }
  }
  const double share = largest > max_step ? max_step / largest : 1;
  for (int node = 0; node < network_.size(); ++node) {
    va_rad[node] += share * step[2 * node];
    vm_pu[node] += share * step[2 * node + 1];
  }
  return share;
}

}  // namespace gridsplit
