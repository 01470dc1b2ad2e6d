#pragma once

#include <optional>
#include <vector>

#include "relief/island/linearised_limits.hpp"
#include "relief/program/linear_program.hpp"

namespace gridsplit {

/// The binding rows and the used columns of one linear program, with their basis, from which the next one starts.
struct WarmStart {
  struct Row {
    ConstraintRow inequality;
    LinearProgram::BasisStatus status = LinearProgram::BasisStatus::basic;
    /// The status of the column that lets this row be violated.
    LinearProgram::BasisStatus violation_status = LinearProgram::BasisStatus::at_lower;
    double price = 0;  ///< What the cost would gain if the left-hand side rose by 1.
  };

  struct Column {
    int move;  ///< Twice the control's index for its increase, and one more for its decrease.
    LinearProgram::BasisStatus status = LinearProgram::BasisStatus::at_lower;
  };

  std::vector<Row> rows;
  std::vector<Column> columns;

  void forget_basis() {
    for (Column& column : columns) column = {column.move};
    for (Row& row : rows) row = {row.inequality};
  }
};

/// A linear program with more violation than this is far from any point that keeps the limits.
inline constexpr double hopeless_violation = 300;

/// How exactly to solve one linear program. It need not be more exact than the linearisation.
struct StepTolerances {
  double margin_factor = 1;         ///< The step aims inside each limit by this many times the limit's margin.
  double negligible_violation = 0;  ///< No row is added while every violation is below this.
  double negligible_saving = 0;     ///< No column is added while each would lower the cost by less than this.
};

/// The solution of one linear program.
struct ReliefStep {
  std::vector<double> values;  ///< The new value of each control.
  double violation = 0;        ///< The sum of the violations that the controls cannot remove within their step limits.
  double margin_cost = 0;      ///< What it would cost to raise the margin factor by 1.
};

/// Finds the cheapest values of the controls that keep the linearised limits, or nothing if the solver fails. An island
/// can have thousands of limits and controls, so rows are added only for limits that turn out to be violated, and
/// columns only for controls that would lower the cost. `warm_start` is updated for the next step.
std::optional<ReliefStep> find_relief_step(const LinearisedLimits& limits, const std::vector<Control>& controls,
                                           const StepTolerances& tolerances, WarmStart& warm_start);

}  // namespace gridsplit
