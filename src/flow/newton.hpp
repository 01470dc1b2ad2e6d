#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "flow/network.hpp"

namespace gridsplit {

/// What is specified at a node: P and Q, P and the voltage magnitude, or the voltage magnitude and angle.
enum class NodeType : std::uint8_t { pq, pv, reference };

/// Solves the AC power flow of one network in polar form. Set the public members, then call solve().
///
/// Unknown 2n is node n's angle and 2n + 1 its voltage magnitude; equation 2n is its P balance and 2n + 1 its Q
/// balance. Where the node's type fixes an unknown, the equation is "its change is 0", so that a node can change type
/// without changing the Jacobian's pattern.
class NewtonRaphson {
 public:
  explicit NewtonRaphson(const Network& network);

  /// Iterates from the present voltages, and returns whether it converged; if not, the voltages are meaningless. No
  /// step changes the angle across a branch by more than `max_step` radians, or a magnitude by more than half that in
  /// pu.
  bool solve(int max_iterations, double max_step = unlimited);

  /// Brings voltage(), power() and mismatch() up to date, and returns whether the mismatch is within tolerance.
  bool evaluate();
  /// Factors the Jacobian at the point last evaluated. Returns false if it is singular.
  bool linearise();
  /// The specified less the calculated power in each equation, at the point last evaluated.
  [[nodiscard]] const std::vector<double>& mismatch() const { return mismatch_; }
  /// Adds the step to the unknowns, shortened to `max_step` as in solve(). Returns the share of it that was taken.
  double apply_step(std::span<const double> step, double max_step);

  [[nodiscard]] Complex voltage(int node) const { return voltage_[node]; }
  /// The power that flows from the node into the network, in per unit.
  [[nodiscard]] Complex power(int node) const { return power_[node]; }
  /// The derivatives of power(node) by the angle and by the voltage magnitude of another node. That node is the column
  /// of `entry`, which lies in this node's row of the admittance matrix.
  [[nodiscard]] std::pair<Complex, Complex> power_derivatives(int node, int entry) const;
  [[nodiscard]] SparseLu<double>& jacobian() { return lu_; }
  [[nodiscard]] int iterations() const { return iterations_; }

  std::vector<NodeType> node_types;
  std::vector<Complex> injection;  ///< The specified generation less load, in per unit.
  std::vector<double> vm_pu;
  std::vector<double> va_rad;

 private:
  const Network& network_;
  Pattern pattern_;
  SparseLu<double> lu_;
  std::vector<NodeType> factored_node_types_;
  std::vector<double> jacobian_values_;
  std::vector<Complex> voltage_;
  std::vector<Complex> power_;
  std::vector<double> mismatch_;
  std::vector<double> tolerance_pu_;
  int iterations_ = 0;
};

}  // namespace gridsplit
