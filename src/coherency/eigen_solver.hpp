#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

namespace gridsplit {

struct Eigenpair {
  double value = 0;
  std::vector<double> vector;  ///< Of unit length.
};

/// Multiplies a vector by a matrix, in place, so that the matrix itself need not be formed.
using MatrixProduct = std::function<void(std::span<double>)>;

/// The `count` largest eigenvalues of a symmetric positive definite matrix of `size` rows, largest first, with
/// orthogonal eigenvectors. A repeated eigenvalue is listed as often as it occurs. `count` is from 1 to `size`.
/// Returns nothing if the iteration does not converge.
std::optional<std::vector<Eigenpair>> largest_eigenpairs(const MatrixProduct& multiply, int size, int count);

}  // namespace gridsplit
