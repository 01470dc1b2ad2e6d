#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "flow/newton.hpp"
#include "relief/island/control.hpp"
#include "relief/island/regulators.hpp"

namespace gridsplit {

/// One operating limit of an island: a quantity that must stay between `low` and `high`, in the units of the linear
/// programs (see `per_mille`).
struct LimitConstraint {
  enum class Kind : std::uint8_t {
    balance,          ///< The MW that a reference plant gives beyond its controls' values, which must be 0.
    reactive_output,  ///< The Mvar of a regulator.
    voltage,
    angle,         ///< The angle across a branch.
    flow_at_from,  ///< The power or, where the rating is a current, that current as its MVA at 1 pu.
    flow_at_to
  };

  Kind kind;
  int element;  ///< The index of a node or, for an angle or flow, of a link.
  double low;
  double high;    ///< For a flow, which is complex, the limit of its magnitude.
  double margin;  ///< The least distance to keep from the limits.
  Complex value;  ///< At the point of linearisation.
  /// The range of its derivatives in the list that LinearisedLimits keeps.
  int first_derivative = 0;
  int end_derivative = 0;

  [[nodiscard]] bool is_flow() const { return kind >= Kind::flow_at_from; }
  [[nodiscard]] bool is_node_power() const { return kind <= Kind::reactive_output; }
  /// How far a value of the quantity lies beyond the limits. It is negative within them.
  [[nodiscard]] double violation(Complex quantity) const {
    return is_flow() ? std::sqrt(std::norm(quantity)) - high : std::max(quantity.real() - high, low - quantity.real());
  }
};

/// A linear inequality that enforces one side of a constraint: the quantity's component along `direction` must not
/// exceed the limit there.
struct ConstraintRow {
  int constraint;
  /// 1 for an upper limit and -1 for a lower. An MVA rating is a circle, and this is the normal of a tangent to it.
  Complex direction;
};

/// All the operating limits of one island, as linear functions of its controls near the present operating point.
class LinearisedLimits {
 public:
  /// The index of the first reference's power balance among the constraints. Those of any others come last.
  static constexpr int balance_index = 0;

  /// The grid holds the state before the split, and the limits as applied.
  LinearisedLimits(const Grid& grid, const Network& network, NewtonRaphson& newton);

  /// Sets the constraints on balance and Mvar. Call it whenever the regulators or node types change.
  void set_regulators(const std::vector<Regulator>& regulators);

  /// Keeps each node's voltage above its floor as well as its limit. Without floors, only the limits count.
  void set_voltage_floors(std::span<const double> floors_pu);

  /// Updates the constraints' values and derivatives, at the point that the power flow last evaluated.
  void linearise();

  /// The first-order change of the power flow's unknowns when the controls move to `values`.
  [[nodiscard]] std::vector<double> voltage_step(const std::vector<Control>& controls,
                                                 std::span<const double> values) const;
  /// The first-order value of each constraint's quantity when the controls move to `values`.
  [[nodiscard]] std::vector<Complex> predict(const std::vector<Control>& controls,
                                             std::span<const double> values) const;
  /// For each row, the derivative of its left-hand side by each control.
  [[nodiscard]] std::vector<std::vector<double>> sensitivities(std::span<const ConstraintRow> rows,
                                                               const std::vector<Control>& controls) const;

  [[nodiscard]] const std::vector<LimitConstraint>& constraints() const { return constraints_; }
  /// The node at which the constraint lies, or its link's to end.
  [[nodiscard]] int node_of(const LimitConstraint& constraint) const;
  [[nodiscard]] const Network& network() const { return network_; }

 private:
  // The derivative of a constraint's quantity by one unknown of the power flow.
  struct Derivative {
    int unknown;
    Complex value;
  };

  [[nodiscard]] std::vector<double> row_sensitivities(const ConstraintRow& row, std::span<const double> by_equation,
                                                      const std::vector<Control>& controls) const;
  void linearise_node_power(LimitConstraint& constraint);
  void linearise_angle(LimitConstraint& constraint);
  void linearise_flow(LimitConstraint& constraint);
  [[nodiscard]] double direct_effect(const LimitConstraint& constraint, Complex injection_pu) const;
  [[nodiscard]] Complex direct_effect_on_flow(const LimitConstraint& constraint, const Control& tap) const;

  const Grid& grid_;
  const Network& network_;
  NewtonRaphson& newton_;
  double base_mva_;
  std::vector<LimitConstraint> constraints_;
  std::size_t first_reactive_output_ = 0;
  std::size_t first_further_balance_ = 0;
  std::vector<int> reactive_output_of_node_;  // The index of the constraint, where the node has a unit or a converter.
  std::vector<Derivative> derivatives_;
};

}  // namespace gridsplit
