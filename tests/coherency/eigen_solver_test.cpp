#include "coherency/eigen_solver.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gridsplit {
namespace {

// A matrix with the given eigenvalues: their diagonal matrix between two Householder reflections.
MatrixProduct matrix_with_eigenvalues(const std::vector<double>& values) {
  std::vector<double> normal(values.size());
  for (std::size_t row = 0; row < normal.size(); ++row) normal[row] = std::sin(1.0 + static_cast<double>(row));
  const double squared_length = std::inner_product(normal.begin(), normal.end(), normal.begin(), 0.0);
  const auto reflect = [normal, squared_length](std::span<double> vector) {
    const double along = std::inner_product(normal.begin(), normal.end(), vector.begin(), 0.0) / squared_length;
    for (std::size_t row = 0; row < normal.size(); ++row) vector[row] -= 2 * along * normal[row];
  };
  return [reflect, values](std::span<double> vector) {
    reflect(vector);
    for (std::size_t row = 0; row < values.size(); ++row) vector[row] *= values[row];
    reflect(vector);
  };
}

void expect_largest_eigenpairs(std::vector<double> values, int count) {
  SCOPED_TRACE(testing::Message() << count << " of " << values.size());
  const MatrixProduct multiply = matrix_with_eigenvalues(values);
  const std::vector<Eigenpair> pairs =
      largest_eigenpairs(multiply, static_cast<int>(values.size()), count).value_or(std::vector<Eigenpair>());
  ASSERT_EQ(std::ssize(pairs), count);
  std::ranges::sort(values, std::greater());
  for (int place = 0; place < count; ++place) {
    const std::vector<double>& vector = pairs[place].vector;
    EXPECT_NEAR(pairs[place].value, values[place], 1e-9);
    std::vector<double> product = vector;
    multiply(product);
    for (std::size_t row = 0; row < vector.size(); ++row) ASSERT_NEAR(product[row], values[place] * vector[row], 1e-8);
    for (int other = 0; other <= place; ++other) {
      ASSERT_NEAR(std::inner_product(vector.begin(), vector.end(), pairs[other].vector.begin(), 0.0),
                  other == place ? 1 : 0, 1e-7);
    }
  }
}

// 1, 1/2, 1/3, ..., each `copies` times.
std::vector<double> harmonic_values(int size, int copies) {
  std::vector<double> values(size);
  for (int row = 0; row < size; ++row) values[row] = 1 / (1 + std::floor(static_cast<double>(row) / copies));
  return values;
}

TEST(EigenSolver, SolvesEverySizeFromOneUp) {
  for (int size = 1; size <= 45; ++size) {
    for (const int count : {1, 2, 9, size}) expect_largest_eigenpairs(harmonic_values(size, 1), std::min(count, size));
  }
}

// Each connected part of a grid has a zero mode, which is the largest eigenvalue here.
TEST(EigenSolver, FindsEveryCopyOfARepeatedEigenvalue) {
  for (const int copies : {2, 3, 7, 20}) {
    for (const int count : {2, 5, 9}) expect_largest_eigenpairs(harmonic_values(200, copies), count);
  }
}

TEST(EigenSolver, SolvesAMatrixWithOnlyOneOrTwoDistinctEigenvalues) {
  for (const int size : {30, 41, 100, 500}) {
    for (const double repeated : {1.0, 0.5, 0.013}) {
      std::vector<double> values(size, repeated);
      values[size / 2] = 1;
      for (const int count : {1, 2, 4, 9}) expect_largest_eigenpairs(values, count);
    }
  }
}

TEST(EigenSolver, SeparatesEigenvaluesThatLieCloseTogether) {
  std::vector<double> values(2000);
  for (int row = 0; row < 2000; ++row) values[row] = 1 / (1 + 1e-3 * row);
  expect_largest_eigenpairs(values, 4);
}

TEST(EigenSolver, RepeatsExactly) {
  const MatrixProduct multiply = matrix_with_eigenvalues(harmonic_values(100, 3));
  const auto last_vector = [&] { return largest_eigenpairs(multiply, 100, 5).value().back().vector; };
  EXPECT_EQ(last_vector(), last_vector());
}

TEST(EigenSolver, ReturnsNothingWhereItCannotConverge) {
  const MatrixProduct not_a_number = [](std::span<double> vector) { vector[0] = NAN; };
  const MatrixProduct not_symmetric = [](std::span<double> vector) {
    std::rotate(vector.begin(), vector.begin() + 1, vector.end());
  };
  for (const int size : {5, 50}) {
    EXPECT_FALSE(largest_eigenpairs(not_a_number, size, 3));
    EXPECT_FALSE(largest_eigenpairs(not_symmetric, size, 3));
  }
}

}  // namespace
}  // namespace gridsplit
