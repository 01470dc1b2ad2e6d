#pragma once

#include <cstddef>
#include <vector>

namespace gridsplit {

/// A MATLAB value of numbers.
struct Matrix {
  static Matrix scalar(double value) { return {1, 1, {value}}; }
  [[nodiscard]] bool is_scalar() const { return values.size() == 1; }

  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<double> values;            ///< Row by row.
  std::vector<std::size_t> row_offsets;  ///< Where in the text each row starts, if it was written out: for messages.
};

}  // namespace gridsplit
