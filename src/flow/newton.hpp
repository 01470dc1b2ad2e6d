#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "flow/network.hpp"

namespace gridsplit {

/// What is specified at a node: P and Q, P and the voltage magnitude, or the voltage magnitude and angle.
enum class NodeType : std::uint8_t { pq, pv, reference };

/// Replaces a PV node's equation "my voltage stays as it is", so that it helps to hold another node's voltage.
struct RemoteEquation {
  enum class Kind : std::uint8_t {
    holds_voltage,  ///< The magnitude at `other` is `value`.
    follows_mvar    ///< The node's Mvar beyond its specified injection are `value` times those of `other`.
  };

  Kind kind;
  int node;
  int other;
  double value;

  bool operator==(const RemoteEquation&) const = default;
};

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

  /// Takes the place of any earlier ones. A change discards the factored Jacobian.
  void set_remote_equations(std::vector<RemoteEquation> equations);
  [[nodiscard]] const std::vector<RemoteEquation>& remote_equations() const { return remote_equations_; }
  [[nodiscard]] bool has_remote_equations() const { return !remote_equations_.empty(); }

  /// Brings voltage(), power() and mismatch() up to date, and returns whether the mismatch is within tolerance.
  bool evaluate();
  /// Factors the Jacobian at the point last evaluated. Returns false if it is singular.
  bool linearise();
  /// Whether jacobian() has been factored for the present node types and remote equations.
  [[nodiscard]] bool is_linearised() const { return node_types == factored_node_types_; }
  /// The specified less the calculated power in each equation, at the point last evaluated.
  [[nodiscard]] const std::vector<double>& mismatch() const { return mismatch_; }
  /// Adds the step to the unknowns, shortened to `max_step` as in solve(). Returns the share of it that was taken.
  double apply_step(std::span<const double> step, double max_step);

  [[nodiscard]] Complex voltage(int node) const { return voltage_[node]; }
  /// The power that flows from the node into the network, plus the excess() of its varying load, in per unit. So the
  /// node generates power() plus Network::demand.
  [[nodiscard]] Complex power(int node) const { return power_[node]; }
  /// The derivatives of power(node) by the angle and by the voltage magnitude of another node. That node is the column
  /// of `entry`, which lies in this node's row of the admittance matrix.
  [[nodiscard]] std::pair<Complex, Complex> power_derivatives(int node, int entry) const;
  [[nodiscard]] SparseLu<double>& jacobian() { return *lu_; }
  [[nodiscard]] int iterations() const { return iterations_; }

  std::vector<NodeType> node_types;
  std::vector<Complex> injection;          ///< The specified generation less load, in per unit.
  std::vector<VaryingLoad> varying_loads;  ///< At first the network's. Scale a node's parts when its load is shed.
  std::vector<double> vm_pu;
  std::vector<double> va_rad;

 private:
  [[nodiscard]] std::pair<Complex, Complex> mutual_derivatives(int node, int entry) const;
  [[nodiscard]] double remote_mismatch(const RemoteEquation& equation) const;
  void linearise_remote(const RemoteEquation& equation);

  const Network& network_;
  std::vector<RemoteEquation> remote_equations_;
  Pattern pattern_;
  std::unique_ptr<SparseLu<double>> lu_;
  std::vector<NodeType> factored_node_types_;
  std::vector<double> jacobian_values_;
  std::vector<Complex> voltage_;
  std::vector<Complex> power_;
  std::vector<double> mismatch_;
  std::vector<double> tolerance_pu_;
  int iterations_ = 0;
};

}  // namespace gridsplit
