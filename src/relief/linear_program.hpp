#pragma once

#include <cstdint>
#include <memory>
#include <vector>

class ClpSimplex;

namespace gridsplit {

/// A linear program to minimise, which can grow and be solved again from its last basis. All our use of Clp is here.
class LinearProgram {
 public:
  enum class Place : std::uint8_t { basic, at_lower, at_upper };

  /// A row or a column. Its entries name columns or rows that are there already.
  struct Line {
    double lower = 0;
    double upper = 0;
    double cost = 0;
    Place place = Place::at_lower;
    std::vector<int> indices;
    std::vector<double> values;
  };

  LinearProgram();
  LinearProgram(const LinearProgram&) = delete;
  LinearProgram& operator=(const LinearProgram&) = delete;
  ~LinearProgram();

  void add_rows(const std::vector<Line>& rows);
  void add_columns(const std::vector<Line>& columns);

  /// False without an optimum.
  bool solve();

  [[nodiscard]] double value(int column) const;
  [[nodiscard]] double dual(int row) const;
  [[nodiscard]] Place column_place(int column) const;
  [[nodiscard]] Place row_place(int row) const;

 private:
  std::unique_ptr<ClpSimplex> clp_;
};

}  // namespace gridsplit
