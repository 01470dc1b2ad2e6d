#include "formats/matpower/matlab_workspace.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <stdexcept>

#include "formats/text/number_text.hpp"

namespace gridsplit {
namespace {

// The limit on arithmetic, in matrix elements computed. A real case only rescales a few columns; a higher limit would
// let a damaged file take more time and memory.
constexpr double work_for_any_file = 1e6;
constexpr double work_per_file_byte = 20;
constexpr double max_work = 3e8;
// Keeps a matrix's number of rows or columns within a 32-bit integer.
constexpr double max_matrix_extent = 1e9;
// Keeps rounding from dropping the last element of a range such as 0:0.1:0.3.
constexpr double range_tolerance_steps = 1e-10;

using Elementwise = double (*)(double);

constexpr std::array<std::pair<std::string_view, Elementwise>, 10> matlab_functions = {{
    {"abs", [](double value) { return std::abs(value); }},
    {"sqrt", [](double value) { return std::sqrt(value); }},
    {"exp", [](double value) { return std::exp(value); }},
    {"log", [](double value) { return std::log(value); }},
    {"sin", [](double value) { return std::sin(value); }},
    {"cos", [](double value) { return std::cos(value); }},
    {"tan", [](double value) { return std::tan(value); }},
    {"asin", [](double value) { return std::asin(value); }},
    {"acos", [](double value) { return std::acos(value); }},
    {"atan", [](double value) { return std::atan(value); }},
}};

constexpr std::array<std::pair<std::string_view, double>, 7> matlab_constants = {{
    {"pi", std::numbers::pi},
    {"Inf", std::numeric_limits<double>::infinity()},
    {"inf", std::numeric_limits<double>::infinity()},
    {"NaN", std::numeric_limits<double>::quiet_NaN()},
    {"nan", std::numeric_limits<double>::quiet_NaN()},
    {"true", 1},
    {"false", 0},
}};

double apply_operator(double left, char symbol, double right) {
  switch (symbol) {
    case '+':
      return left + right;
    case '-':
      return left - right;
    case '*':
      return left * right;
    case '/':
      return left / right;
    default:
      return std::pow(left, right);
  }
}

double single_number(const Matrix& matrix) {
  if (!matrix.is_scalar()) throw std::domain_error("a single number is needed here");
  return matrix.values[0];
}

}  // namespace

MatlabWorkspace::MatlabWorkspace(std::size_t file_bytes)
    : work_left_(std::min(work_for_any_file + work_per_file_byte * static_cast<double>(file_bytes), max_work)) {}

void MatlabWorkspace::charge_work(double values) {
  if (!(values <= work_left_)) throw std::domain_error("this is more arithmetic than a case of this size needs");
  work_left_ -= values;
}

Matrix* MatlabWorkspace::find(std::string_view name) {
  const auto found = variables_.find(name);
  if (found == variables_.end()) return nullptr;
  const std::string& cause = found->second.why_unknown;
  if (!cause.empty()) throw std::domain_error(fmt::format("{:.60} has no known value ({:.200})", name, cause));
  return &found->second.value;
}

bool MatlabWorkspace::is_known(std::string_view name) const {
  const auto found = variables_.find(name);
  return found != variables_.end() && found->second.why_unknown.empty();
}

// Assigning to a structure drops its fields. They sort from "name." up to "name/", as '/' follows '.' in ASCII.
MatlabWorkspace::Variable& MatlabWorkspace::replace(std::string_view name) {
  const std::string key(name);
  variables_.erase(variables_.lower_bound(key + '.'), variables_.lower_bound(key + '/'));
  return variables_[key];
}

void MatlabWorkspace::set(std::string_view name, Matrix value) { replace(name) = {std::move(value), ""}; }

void MatlabWorkspace::set_unknown(std::string_view name, std::string cause) { replace(name) = {{}, std::move(cause)}; }

Matrix MatlabWorkspace::filled_matrix(double rows, double columns, double value) {
  if (!is_whole(rows, 0, max_matrix_extent) || !is_whole(columns, 0, max_matrix_extent))
    throw std::domain_error("this is not the size of a matrix");
  charge_work(std::max({rows * columns, rows, columns}));
  Matrix matrix{static_cast<std::size_t>(rows), static_cast<std::size_t>(columns)};
  matrix.values.assign(matrix.rows * matrix.columns, value);
  return matrix;
}

Matrix MatlabWorkspace::copy(const Matrix& matrix) {
  charge_work(static_cast<double>(matrix.values.size()));
  return matrix;
}

Matrix MatlabWorkspace::range(const Matrix& first, const Matrix& step, const Matrix& last) {
  const double steps = (single_number(last) - single_number(first)) / single_number(step);
  Matrix row = filled_matrix(1, steps < 0 ? 0 : std::floor(steps + range_tolerance_steps) + 1, 0);
  for (std::size_t at = 0; at < row.columns; ++at) {
    row.values[at] = first.values[0] + static_cast<double>(at) * step.values[0];
  }
  return row;
}

Matrix MatlabWorkspace::transposed(const Matrix& matrix) {
  Matrix transpose = filled_matrix(static_cast<double>(matrix.columns), static_cast<double>(matrix.rows), 0);
  for (std::size_t at = 0; at < matrix.values.size(); ++at) {
    transpose.values[at % matrix.columns * matrix.rows + at / matrix.columns] = matrix.values[at];
  }
  return transpose;
}

Matrix MatlabWorkspace::combine(const Matrix& left, char symbol, bool is_elementwise, const Matrix& right) {
  const bool is_algebra = (symbol == '*' && !left.is_scalar() && !right.is_scalar()) ||
                          (symbol == '/' && !right.is_scalar()) ||
                          (symbol == '^' && !(left.is_scalar() && right.is_scalar()));
  if (is_algebra && !is_elementwise) throw std::domain_error("matrix algebra is not evaluated");
  if (!left.is_scalar() && !right.is_scalar() && (left.rows != right.rows || left.columns != right.columns)) {
    throw std::domain_error("the sizes do not agree");
  }
  Matrix result = copy(left.is_scalar() ? right : left);
  for (std::size_t at = 0; at < result.values.size(); ++at) {
    result.values[at] =
        apply_operator(left.values[left.is_scalar() ? 0 : at], symbol, right.values[right.is_scalar() ? 0 : at]);
  }
  return result;
}

Matrix MatlabWorkspace::call(std::string_view function, std::vector<Matrix> arguments) {
  for (const auto& [name, value] : matlab_constants) {
    if (name == function && arguments.empty()) return Matrix::scalar(value);
  }
  for (const auto& [name, apply] : matlab_functions) {
    if (name != function || arguments.size() != 1) continue;
    for (double& value : arguments[0].values) {
      const bool was_number = !std::isnan(value);
      value = apply(value);
      if (was_number && std::isnan(value)) throw std::domain_error(fmt::format("{} gives no real number here", name));
    }
    return std::move(arguments[0]);
  }
  if ((function == "zeros" || function == "ones") && arguments.size() == 2) {
    return filled_matrix(single_number(arguments[0]), single_number(arguments[1]), function == "ones" ? 1 : 0);
  }
  if (function == "size" && arguments.size() == 2 && is_whole(single_number(arguments[1]), 1, 2)) {
    return Matrix::scalar(static_cast<double>(arguments[1].values[0] == 1 ? arguments[0].rows : arguments[0].columns));
  }
  throw std::domain_error(fmt::format("{:.60} is neither a variable nor plain arithmetic", function));
}

Matrix MatlabWorkspace::submatrix(const Matrix& whole, const Indices& rows, const Indices& columns) {
  Matrix picked = filled_matrix(static_cast<double>(rows.size()), static_cast<double>(columns.size()), 0);
  std::size_t at = 0;
  for (const std::size_t row : rows) {
    for (const std::size_t column : columns) picked.values[at++] = whole.values[row * whole.columns + column];
  }
  return picked;
}

void MatlabWorkspace::assign_submatrix(Matrix& whole, const Indices& rows, const Indices& columns,
                                       const Matrix& value) {
  const bool are_vectors = std::min(rows.size(), columns.size()) == 1 && std::min(value.rows, value.columns) == 1;
  const bool fits = are_vectors ? value.values.size() == rows.size() * columns.size()
                                : value.rows == rows.size() && value.columns == columns.size();
  if (!fits && !value.is_scalar()) throw std::domain_error("the sizes do not agree");
  charge_work(static_cast<double>(rows.size()) * static_cast<double>(columns.size()));
  std::size_t at = 0;
  for (const std::size_t row : rows) {
    for (const std::size_t column : columns) {
      whole.values[row * whole.columns + column] = value.values[value.is_scalar() ? 0 : at++];
    }
  }
}

}  // namespace gridsplit
