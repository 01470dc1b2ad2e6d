#include "flow/newton.hpp"

#include <algorithm>
#include <cmath>

namespace gridsplit {
namespace {

constexpr double mismatch_tolerance_pu = 1e-8;
// Beside a branch of no impedance, rounding alone leaves this share of the admittance as a mismatch.
constexpr double rounding_share = 4e-15;
constexpr double highest_sane_pu = 10;

Pattern two_by_two(const Pattern& nodes) {
  Pattern pattern;
  pattern.first.reserve(2 * nodes.first.size());
  pattern.column.reserve(4 * nodes.column.size());
  for (int row = 0; row < 2 * nodes.size(); ++row) {
    pattern.first.push_back(static_cast<int>(pattern.column.size()));
    for (int at = nodes.first[row / 2]; at < nodes.first[row / 2 + 1]; ++at) {
      pattern.column.push_back(2 * nodes.column[at]);
      pattern.column.push_back(2 * nodes.column[at] + 1);
    }
  }
  pattern.first.push_back(static_cast<int>(pattern.column.size()));
  return pattern;
}

}  // namespace

Newton::Newton(const Network& network)
    : roles(network.size(), Role::pq),
      injection(network.size()),
      vm_pu(network.size(), 1),
      va_rad(network.size()),
      network_(network),
      pattern_(two_by_two(network.pattern)),
      lu_(pattern_),
      values_(pattern_.column.size()),
      voltage_(network.size()),
      power_(network.size()),
      shortfall_(pattern_.size()),
      tolerance_(network.size()) {
  for (int node = 0; node < network.size(); ++node) {
    const double own_pu = std::abs(network.admittance[network.entry(node, node)].imag());
    tolerance_[node] = std::max(mismatch_tolerance_pu, rounding_share * own_pu);
  }
}

bool Newton::solve(int max_iterations, double max_step) {
  for (int done = 0; !evaluate(); ++done) {
    if (done == max_iterations || !linearise()) return false;
    ++iterations_;
    lu_.solve(shortfall_);
    advance(shortfall_, max_step);
    if (!std::ranges::all_of(vm_pu, [](double size_pu) { return size_pu > 0 && size_pu < highest_sane_pu; }))
      return false;
  }
  return true;
}

bool Newton::evaluate() {
  for (int node = 0; node < network_.size(); ++node) {
    voltage_[node] = vm_pu[node] * Complex(std::cos(va_rad[node]), std::sin(va_rad[node]));
  }
  bool holds = true;
  for (int node = 0; node < network_.size(); ++node) {
    Complex current;
    for (int at = network_.pattern.first[node]; at < network_.pattern.first[node + 1]; ++at) {
      current += network_.admittance[at] * voltage_[network_.pattern.column[at]];
    }
    power_[node] = voltage_[node] * std::conj(current);
    const Complex lack = injection[node] - power_[node];
    const double active = shortfall_[2 * node] = roles[node] == Role::reference ? 0 : lack.real();
    const double reactive = shortfall_[2 * node + 1] = roles[node] == Role::pq ? lack.imag() : 0;
    // Written so that NaN fails, also where the role leaves nothing to check.
    holds = holds && std::abs(active) < tolerance_[node] && std::abs(reactive) < tolerance_[node] &&
            std::isfinite(lack.real() + lack.imag());
  }
  return holds;
}

std::pair<Complex, Complex> Newton::slopes(int node, int entry) const {
  const int other = network_.pattern.column[entry];
  const Complex term = voltage_[node] * std::conj(network_.admittance[entry] * voltage_[other]);
  const Complex own = other == node ? power_[node] : 0;
  return {{term.imag() - own.imag(), own.real() - term.real()}, (term + own) * (1 / vm_pu[other])};
}

bool Newton::linearise() {
  for (int node = 0; node < network_.size(); ++node) {
    double* active = &values_[pattern_.first[2 * node]];
    double* reactive = &values_[pattern_.first[2 * node + 1]];
    for (int at = network_.pattern.first[node]; at < network_.pattern.first[node + 1]; ++at) {
      const auto [by_angle, by_size] = slopes(node, at);
      const double own = network_.pattern.column[at] == node ? 1 : 0;
      *active++ = roles[node] == Role::reference ? own : by_angle.real();
      *active++ = roles[node] == Role::reference ? 0 : by_size.real();
      *reactive++ = roles[node] == Role::pq ? by_angle.imag() : 0;
      *reactive++ = roles[node] == Role::pq ? by_size.imag() : own;
    }
  }
  if (roles == factored_roles_) return lu_.refactor(values_);
  factored_roles_ = roles;
  return lu_.factor(values_);
}

double Newton::advance(std::span<const double> step, double max_step) {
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
