#pragma once

#include <cstddef>
#include <vector>

namespace gridsplit {

/// A numeric MATLAB value. A scalar is a matrix of one row and one column.
struct Matrix {
  static Matrix scalar(double value) { return {1, 1, {value}}; }
  [[nodiscard]] bool is_scalar() const { return values.size() == 1; }

  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<double> values;            ///< Row by row.
  std::vector<std::size_t> row_offsets;  ///< For messages: where each row starts in the text, if it has a place there.
};

}  // namespace gridsplit
