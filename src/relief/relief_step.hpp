#pragma once

#include <optional>
#include <vector>

#include "relief/gauges.hpp"
#include "relief/linear_program.hpp"

namespace gridsplit {

/// What one step's linear program found to matter, for the next to start from.
struct WorkingSet {
  struct Row {
    Cut cut;
    LinearProgram::Place place = LinearProgram::Place::basic;
    LinearProgram::Place excess_place = LinearProgram::Place::at_lower;
  };

  struct Column {
    int piece;  ///< Of a control's range.
    LinearProgram::Place place = LinearProgram::Place::at_lower;
  };

  std::vector<Row> rows;
  std::vector<Column> columns;
  double margins = 1;  ///< How many of its margins to aim inside each limit.
  /// A step need not be more exact than the linearisation, so it may leave this much unmended, and this much ungained.
  double negligible_excess = 0;
  double negligible_cost = 0;

  void forget_basis() {
    for (Column& column : columns) column = {column.piece};
    for (Row& row : rows) row = {row.cut};
  }
};

struct ReliefStep {
  std::vector<double> values;  ///< Of the controls.
  double excess = 0;           ///< What no step within reach could bring within the limits.
  double margin_cost = 0;      ///< Of aiming one margin further inside all limits.
};

/// The cheapest controls that keep the linearised gauges within their limits. Of the thousands of limits and controls,
/// the linear program takes in only those that turn out to be broken or worth moving.
std::optional<ReliefStep> find_relief_step(const Gauges& gauges, const std::vector<Control>& controls,
                                           WorkingSet& working);

}  // namespace gridsplit
