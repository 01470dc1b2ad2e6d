#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "formats/matpower/matrix.hpp"

namespace gridsplit {

/// The rows or columns that an index selects, counted from 0.
using Indices = std::vector<std::size_t>;

/// The variables of a case file, and the operations on them. Each throws std::domain_error for what it cannot do.
class MatlabWorkspace {
 public:
  /// The amount of arithmetic is limited by the file's size, so that a small file cannot take long or fill the memory.
  explicit MatlabWorkspace(std::size_t file_bytes);

  /// Returns null for a name that was never assigned, and throws for one whose value could not be evaluated.
  [[nodiscard]] Matrix* find(std::string_view name);
  [[nodiscard]] bool has(std::string_view name) const { return variables_.contains(name); }
  [[nodiscard]] bool is_known(std::string_view name) const;
  [[nodiscard]] bool is_empty() const { return variables_.empty(); }
  void set(std::string_view name, Matrix value);
  /// Marks a variable whose value could not be evaluated. That is an error only if the variable is used.
  void set_unknown(std::string_view name, std::string cause);

  Matrix filled_matrix(double rows, double columns, double value);
  Matrix copy(const Matrix& matrix);
  Matrix range(const Matrix& first, const Matrix& step, const Matrix& last);
  Matrix transposed(const Matrix& matrix);
  /// `symbol` is one of + - * / ^.
  Matrix combine(const Matrix& left, char symbol, bool is_elementwise, const Matrix& right);
  Matrix call(std::string_view function, std::vector<Matrix> arguments);
  Matrix submatrix(const Matrix& whole, const Indices& rows, const Indices& columns);
  void assign_submatrix(Matrix& whole, const Indices& rows, const Indices& columns, const Matrix& value);

 private:
  struct Variable {
    Matrix value;
    std::string why_unknown;
  };

  void charge_work(double values);
  Variable& replace(std::string_view name);

  std::map<std::string, Variable, std::less<>> variables_;
  double work_left_;  // In matrix elements that may still be computed.
};

}  // namespace gridsplit
