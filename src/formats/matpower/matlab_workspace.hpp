#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "formats/matpower/matrix.hpp"

namespace gridsplit {

/// The rows or columns that an index picks, from 0.
using Picks = std::vector<std::size_t>;

/// The variables of a case file, and the operations on them. Each throws std::domain_error for what it cannot do.
class Workspace {
 public:
  /// The allowance for arithmetic grows with the file, so that a small one cannot take long or fill the memory.
  explicit Workspace(std::size_t file_bytes);

  /// Null for a name that was never assigned. Throws for one whose value could not be worked out.
  [[nodiscard]] Matrix* find(std::string_view name);
  [[nodiscard]] bool has(std::string_view name) const { return variables_.contains(name); }
  [[nodiscard]] bool is_known(std::string_view name) const;
  [[nodiscard]] bool is_empty() const { return variables_.empty(); }
  void set(std::string_view name, Matrix value);
  void set_unknown(std::string_view name, std::string cause);

  Matrix filled(double rows, double columns, double value);
  Matrix copy(const Matrix& matrix);
  Matrix range(const Matrix& first, const Matrix& step, const Matrix& last);
  Matrix transposed(const Matrix& matrix);
  /// `symbol` is one of + - * / ^.
  Matrix combine(const Matrix& left, char symbol, bool is_elementwise, const Matrix& right);
  Matrix call(std::string_view function, std::vector<Matrix> arguments);
  Matrix part(const Matrix& whole, const Picks& rows, const Picks& columns);
  void assign_part(Matrix& whole, const Picks& rows, const Picks& columns, const Matrix& value);

 private:
  struct Variable {
    Matrix value;
    std::string why_unknown;
  };

  void spend(double values);
  Variable& replace(std::string_view name);

  std::map<std::string, Variable, std::less<>> variables_;
  double values_left_;
};

}  // namespace gridsplit
