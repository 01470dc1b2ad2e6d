#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "flow/network.hpp"

namespace gridsplit {

/// What is given at a node: P and Q, P and the voltage's size, or its size and angle.
enum class Role : std::uint8_t { pq, pv, reference };

/// Newton's method on one network, in polar form. Unknown 2n is node n's angle and 2n + 1 its voltage. Equation 2n is
/// its P and 2n + 1 its Q, or "this unknown stays" where the role gives it, so a change of role keeps the pattern.
class Newton {
 public:
  explicit Newton(const Network& network);

  /// From the present voltages, which are of no use after a failure. No step turns a voltage by more than `max_step`
  /// radians across a branch, or changes it by more than half as many pu.
  bool solve(int max_iterations, double max_step = unlimited);

  /// Brings voltage() and power() up to date, and returns whether the equations hold.
  bool evaluate();
  /// Factors the Jacobian at the point last evaluated. False where it is singular.
  bool linearise();
  /// What the equations lack at that point.
  [[nodiscard]] const std::vector<double>& shortfall() const { return shortfall_; }
  /// Returns the share of the step that was taken.
  double advance(std::span<const double> step, double max_step);

  [[nodiscard]] Complex voltage(int node) const { return voltage_[node]; }
  /// What flows from the node into the network.
  [[nodiscard]] Complex power(int node) const { return power_[node]; }
  /// How power(node) changes with the angle, and with the voltage, of the node at an entry of its row.
  [[nodiscard]] std::pair<Complex, Complex> slopes(int node, int entry) const;
  [[nodiscard]] SparseLu<double>& jacobian() { return lu_; }
  [[nodiscard]] int iterations() const { return iterations_; }

  std::vector<Role> roles;
  std::vector<Complex> injection;
  std::vector<double> vm_pu;
  std::vector<double> va_rad;

 private:
  const Network& network_;
  Pattern pattern_;
  SparseLu<double> lu_;
  std::vector<Role> factored_roles_;
  std::vector<double> values_;
  std::vector<Complex> voltage_;
  std::vector<Complex> power_;
  std::vector<double> shortfall_;
  std::vector<double> tolerance_;
  int iterations_ = 0;
};

}  // namespace gridsplit
