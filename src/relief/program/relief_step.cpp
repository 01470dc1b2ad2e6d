#include "relief/program/relief_step.hpp"

#include <algorithm>
#include <cmath>

#include "relief/program/row_selection.hpp"
#include "relief/program/sparse_row.hpp"

namespace gridsplit {
namespace {

using RowOrColumn = LinearProgram::RowOrColumn;

// Each round solves the program, then adds rows and columns. This bounds a step's time; the next step carries on.
constexpr int max_rounds = 60;
// More columns in a round mean fewer rounds, but a larger program.
constexpr std::size_t max_new_columns = 60;
// While the program violates its own rows by more than this and has this many columns to add, it gets no more rows:
// its solution is still so far off that they would mostly be the wrong ones.
constexpr double large_violation = 1;
constexpr std::size_t many_new_columns = max_new_columns / 3;
// Nor does a hopeless program get more rows than this, as each would only make it slower.
constexpr std::size_t max_hopeless_rows = 60;
// A column must save this share of its own cost, so that near ties do not prolong the rounds.
constexpr double min_relative_saving = 0.002;
// A column's saving is estimated for a move of at most this size, as the dual prices hold only nearby.
constexpr double typical_move = 20;
// Smaller violations are the solver's rounding error: of all the program's rows together, and of one predicted value.
constexpr double row_violation_tolerance = 1e-6;
constexpr double predicted_violation_tolerance = 1e-5;
// Without the balance there is no power flow at all, so violating it costs this many times more than any other limit.
constexpr double balance_cost_factor = 100;
// A margin is at most half the range between the limits. For a flow, the range starts at this share of the rating.
constexpr double flow_margin_floor_share = 0.9;

// A control's distance from its base value is an increase less a decrease. Each of these moves is a column with a cost
// of its own, which keeps the cost of an absolute change linear.
enum MoveDirection : std::uint8_t { increase, decrease, moves_per_control };

struct ControlMove {
  double min;
  double max;
  double cost;
  double sign;
};

ControlMove move_of(const Control& control, MoveDirection direction) {
  const double from = std::clamp(control.value - control.step_limit, control.low, control.high) - control.base;
  const double to = std::clamp(control.value + control.step_limit, control.low, control.high) - control.base;
  if (direction == increase) return {std::max(from, 0.0), std::max(to, 0.0), control.cost + control.order_cost, 1};
  return {std::max(-to, 0.0), std::max(-from, 0.0), std::min(control.cost, redispatch_cost) + control.order_cost, -1};
}

// Builds and solves one step's linear program by row and column generation.
class StepProgram {
 public:
  StepProgram(const LinearisedLimits& limits, const std::vector<Control>& controls, const StepTolerances& tolerances)
      : limits_(limits),
        controls_(controls),
        tolerances_(tolerances),
        column_of_move_(moves_per_control * controls.size(), no_column),
        rows_of_constraint_(limits.constraints().size()) {
    moves_.reserve(column_of_move_.size());
    for (const Control& control : controls) {
      values_.push_back(control.value);
      for (const MoveDirection direction : {increase, decrease}) moves_.push_back(move_of(control, direction));
    }
    predicted_unmoved_ = limits.predict(controls, values_);
  }

  std::optional<ReliefStep> solve(WarmStart& warm_start) {
    // A plant that has tripped, or that may reach its Mvar limits, leaves a constraint without limits.
    std::erase_if(warm_start.rows, [&](const WarmStart::Row& row) { return std::isinf(target(row.inequality)); });
    if (warm_start.rows.empty()) warm_start.rows = {{{balance, 1}}};
    add_rows(warm_start.rows);
    add_columns(initial_columns(warm_start.columns));
    for (int round = 0; round < max_rounds; ++round) {
      if (!program_.solve()) return std::nullopt;
      read_solution();
      const bool is_far_off = violation() > large_violation;
      const std::vector<WarmStart::Column> columns = new_columns(is_far_off);
      const bool has_enough_rows = (is_far_off && columns.size() >= many_new_columns) ||
                                   (violation() > hopeless_violation && rows_.size() >= max_hopeless_rows);
      const std::vector<WarmStart::Row> rows = has_enough_rows ? std::vector<WarmStart::Row>() : new_rows();
      if ((columns.empty() && rows.empty()) || round + 1 == max_rounds) break;
      add_columns(columns);
      add_rows(rows);
    }
    save(warm_start);
    ReliefStep step{values_, violation()};
    for (int row = 0; row < std::ssize(rows_); ++row)
      step.margin_cost += std::abs(program_.dual(row)) * limits_.constraints()[rows_[row].inequality.constraint].margin;
    return step;
  }

 private:
  static constexpr int no_column = -1;
  static constexpr int balance = LinearisedLimits::balance_index;

  struct Row {
    ConstraintRow inequality;
    std::vector<double> sensitivities;  // To every control, with or without a column.
    int violation_column;
  };

  // The previous step's columns that can still move, and those of the moves that cannot be 0 in this step.
  [[nodiscard]] std::vector<WarmStart::Column> initial_columns(std::vector<WarmStart::Column> columns) const {
    std::erase_if(columns, [&](WarmStart::Column column) {
      return moves_[column.move].max == 0 && column.status != LinearProgram::BasisStatus::basic;
    });
    std::vector<char> has_column(moves_.size());
    for (const WarmStart::Column column : columns) has_column[column.move] = 1;
    for (int move = 0; move < std::ssize(moves_); ++move) {
      if (!has_column[move] && moves_[move].min > 0) columns.push_back({move});
    }
    return columns;
  }

  void add_coefficient(RowOrColumn& vector, int index, const Row& row, int move) const {
    const double coefficient = moves_[move].sign * row.sensitivities[move / moves_per_control];
    if (coefficient == 0) return;
    vector.indices.push_back(index);
    vector.values.push_back(coefficient);
  }

  // The value that a row's left-hand side may reach: the limit in its direction, less the margin.
  [[nodiscard]] double target(const ConstraintRow& row) const {
    const LimitConstraint& constraint = limits_.constraints()[row.constraint];
    const double low =
        std::max(constraint.low, constraint.is_flow() ? flow_margin_floor_share * constraint.high : -unlimited);
    const double margin = std::clamp((constraint.high - low) / 2, 0.0, tolerances_.margin_factor * constraint.margin);
    return (constraint.is_flow() || row.direction.real() > 0 ? constraint.high : -constraint.low) - margin;
  }

  // Each row gets a costly column that lets it be violated, so that the program always has an optimum. The first row is
  // the balance, an equality, which gets one for either side.
  void add_rows(const std::vector<WarmStart::Row>& added) {
    std::vector<ConstraintRow> inequalities(added.size());
    std::ranges::transform(added, inequalities.begin(), &WarmStart::Row::inequality);
    std::vector<std::vector<double>> sensitivities = limits_.sensitivities(inequalities, controls_);
    std::vector<RowOrColumn> program_rows;
    std::vector<RowOrColumn> violation_columns;
    for (std::size_t index = 0; index < added.size(); ++index) {
      const auto [constraint, direction] = inequalities[index];
      const bool is_balance = constraint == balance;
      double bound = target(inequalities[index]) - (std::conj(direction) * predicted_unmoved_[constraint]).real();
      if (!is_balance)
        bound +=
            make_row_sparse(sensitivities[index], rows_.front().sensitivities) * predicted_unmoved_[balance].real();
      // The columns count from the controls' base values, not from their present ones.
      for (std::size_t control = 0; control < controls_.size(); ++control)
        bound += sensitivities[index][control] * (controls_[control].value - controls_[control].base);
      const auto row = static_cast<int>(rows_.size());
      const double cost = violation_cost * (is_balance ? balance_cost_factor : 1);
      violation_columns.push_back({0, unlimited, cost, added[index].violation_status, {row}, {-1}});
      rows_.push_back({inequalities[index], std::move(sensitivities[index]), column_count_++});
      if (is_balance) {
        violation_columns.push_back({0, unlimited, cost, LinearProgram::BasisStatus::at_lower, {row}, {1}});
        ++column_count_;
      }
      ++rows_of_constraint_[constraint];
      RowOrColumn& program_row =
          program_rows.emplace_back(RowOrColumn{is_balance ? bound : -unlimited, bound, 0, added[index].status});
      for (const int move : moves_in_program_) add_coefficient(program_row, column_of_move_[move], rows_.back(), move);
    }
    program_.add_rows(program_rows);
    program_.add_columns(violation_columns);
  }

  void add_columns(const std::vector<WarmStart::Column>& added) {
    std::vector<RowOrColumn> columns;
    for (const auto [move, status] : added) {
      RowOrColumn& column =
          columns.emplace_back(RowOrColumn{moves_[move].min, moves_[move].max, moves_[move].cost, status});
      for (int row = 0; row < std::ssize(rows_); ++row) add_coefficient(column, row, rows_[row], move);
      column_of_move_[move] = column_count_++;
      moves_in_program_.push_back(move);
    }
    program_.add_columns(columns);
  }

  // The sum of the violation columns in the solution, starting with the balance's second one.
  [[nodiscard]] double violation() const {
    double sum = program_.value(rows_.front().violation_column + 1);
    for (const Row& row : rows_) sum += program_.value(row.violation_column);
    return sum;
  }

  void read_solution() {
    std::ranges::transform(controls_, values_.begin(), &Control::base);
    for (const int move : moves_in_program_) {
      values_[move / moves_per_control] +=
          moves_[move].sign * std::clamp(program_.value(column_of_move_[move]), moves_[move].min, moves_[move].max);
    }
    predicted_ = limits_.predict(controls_, values_);
  }

  // Pricing: the moves outside the program that would lower its cost most, by the rows' dual prices.
  [[nodiscard]] std::vector<WarmStart::Column> new_columns(bool is_far_off) const {
    std::vector<double> price(controls_.size());
    for (int row = 0; row < std::ssize(rows_); ++row) {
      const double dual = program_.dual(row);
      if (dual == 0) continue;
      for (std::size_t control = 0; control < price.size(); ++control)
        price[control] += dual * rows_[row].sensitivities[control];
    }
    std::vector<std::pair<double, int>> ranked;
    double largest_saving = 0;
    for (int move = 0; move < std::ssize(moves_); ++move) {
      const auto [min, max, cost, sign] = moves_[move];
      const double marginal_saving = sign * price[move / moves_per_control] - cost;
      if (column_of_move_[move] != no_column || marginal_saving < min_relative_saving * cost || max == 0) continue;
      const double saving = marginal_saving * std::min(max, typical_move);
      largest_saving = std::max(largest_saving, saving);
      // Cheap controls should be used up first, but against a large violation the most effective ones help most.
      ranked.emplace_back(is_far_off ? saving : marginal_saving / cost, move);
    }
    if (largest_saving < tolerances_.negligible_saving && violation() < row_violation_tolerance) return {};
    std::vector<WarmStart::Column> columns(std::min(max_new_columns, ranked.size()));
    std::ranges::partial_sort(ranked, ranked.begin() + std::ssize(columns), std::greater());
    for (std::size_t index = 0; index < columns.size(); ++index) columns[index].move = ranked[index].second;
    return columns;
  }

  // Rows for the constraints that the solution violates, and that the program does not enforce yet.
  [[nodiscard]] std::vector<WarmStart::Row> new_rows() const {
    std::vector<std::pair<double, int>> ranked;
    for (int index = balance + 1; index < std::ssize(predicted_); ++index) {
      const double amount = limits_.constraints()[index].violation(predicted_[index]);
      if (amount > predicted_violation_tolerance && !has_row_for(index, predicted_[index]))
        ranked.emplace_back(amount, index);
    }
    std::ranges::sort(ranked, std::greater());
    if (ranked.empty() || ranked.front().first < tolerances_.negligible_violation) return {};
    std::vector<int> violated(ranked.size());
    std::ranges::transform(ranked, violated.begin(), &std::pair<double, int>::second);
    std::vector<WarmStart::Row> rows;
    for (const ConstraintRow& inequality : select_rows(limits_, violated, predicted_)) rows.push_back({inequality});
    return rows;
  }

  // If the violated side of a constraint has a row already, the program cannot keep it, and another would not help.
  [[nodiscard]] bool has_row_for(int index, Complex quantity) const {
    if (rows_of_constraint_[index] == 0) return false;
    const LimitConstraint& constraint = limits_.constraints()[index];
    return std::ranges::any_of(rows_, [&](const Row& row) {
      if (row.inequality.constraint != index) return false;
      if (!constraint.is_flow()) return (row.inequality.direction.real() > 0) == (quantity.real() > constraint.high);
      const double along = (std::conj(row.inequality.direction) * quantity).real();
      return std::abs(quantity) - along < tolerances_.margin_factor * constraint.margin / 2;
    });
  }

  // Keeps the balance, the binding rows and the columns in use.
  void save(WarmStart& warm_start) const {
    using enum LinearProgram::BasisStatus;
    warm_start.rows.clear();
    warm_start.columns.clear();
    for (int row = 0; row < std::ssize(rows_); ++row) {
      if (program_.row_status(row) == basic && row > 0) continue;
      warm_start.rows.push_back({rows_[row].inequality, program_.row_status(row),
                                 program_.column_status(rows_[row].violation_column), -program_.dual(row)});
    }
    for (const int move : moves_in_program_) {
      const LinearProgram::BasisStatus status = program_.column_status(column_of_move_[move]);
      if (status != at_lower) warm_start.columns.push_back({move, status});
    }
  }

  const LinearisedLimits& limits_;
  const std::vector<Control>& controls_;
  StepTolerances tolerances_;
  LinearProgram program_;
  std::vector<ControlMove> moves_;
  std::vector<int> column_of_move_;
  std::vector<int> moves_in_program_;
  int column_count_ = 0;
  std::vector<Row> rows_;
  std::vector<int> rows_of_constraint_;     // How many rows each constraint has.
  std::vector<Complex> predicted_unmoved_;  // The constraints' quantities if no control moves.

  // The latest solution: the controls' values, and the constraints' quantities that they give.
  std::vector<double> values_;
  std::vector<Complex> predicted_;
};

}  // namespace

std::optional<ReliefStep> find_relief_step(const LinearisedLimits& limits, const std::vector<Control>& controls,
                                           const StepTolerances& tolerances, WarmStart& warm_start) {
  return StepProgram(limits, controls, tolerances).solve(warm_start);
}

}  // namespace gridsplit
