#include "coherency/eigen_solver.hpp"

#include <Spectra/SymEigsSolver.h>

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <stdexcept>

#include "islanding/random.hpp"

namespace gridsplit {
namespace {

using Eigenpairs = std::vector<Eigenpair>;

// The residual |A x - value x| at which Lanczos stops, as a share of the eigenvalue. It is Spectra's default.
constexpr double lanczos_tolerance = 1e-10;
// The residual that a result may have, as a share of the largest eigenvalue. It leaves room for rounding in the
// products.
constexpr double accepted_residual = 1e-8;
// Spectra's default. It only bounds the time spent on a matrix that does not converge.
constexpr int max_lanczos_restarts = 1000;
// Spectra advises a basis of twice the wanted eigenvalues. Further vectors save restarts when few are wanted.
constexpr int spare_basis_vectors = 20;

int lanczos_basis_size(int count) { return 2 * count + spare_basis_vectors; }

Eigen::Map<Eigen::VectorXd> as_eigen(std::span<double> vector) { return {vector.data(), std::ssize(vector)}; }
Eigen::Map<const Eigen::VectorXd> as_eigen(const Eigenpair& pair) {
  return {pair.vector.data(), std::ssize(pair.vector)};
}

Eigenpair eigenpair_of(double value, const Eigen::MatrixXd& vectors, int column) {
  return {value, {vectors.col(column).begin(), vectors.col(column).end()}};
}

std::optional<Eigenpairs> solve_dense(const MatrixProduct& multiply, int size, int count) {
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Identity(size, size);
  for (int column = 0; column < size; ++column) multiply({matrix.col(column).data(), static_cast<std::size_t>(size)});
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(matrix);
  if (solver.info() != Eigen::Success) return std::nullopt;
  Eigenpairs pairs;
  for (int column = size - 1; column >= size - count; --column)
    pairs.push_back(eigenpair_of(solver.eigenvalues()[column], solver.eigenvectors(), column));
  return pairs;
}

// A matrix in the form that Spectra asks for.
struct SpectraOperator {
  using Scalar = double;

  const MatrixProduct& multiply;
  int size;

  [[nodiscard]] Eigen::Index rows() const { return size; }
  void perform_op(const double* vector, double* product) const {
    std::copy_n(vector, size, product);
    multiply({product, static_cast<std::size_t>(size)});
  }
};

std::optional<Eigenpairs> solve_lanczos(const MatrixProduct& multiply, int size, int count, Random& random) {
  SpectraOperator matrix{multiply, size};
  Spectra::SymEigsSolver<SpectraOperator> solver(matrix, count, lanczos_basis_size(count));
  std::vector<double> start(size);
  std::ranges::generate(start, [&] { return random.fraction() - 0.5; });
  solver.init(start.data());
  try {
    solver.compute(Spectra::SortRule::LargestAlge, max_lanczos_restarts, lanczos_tolerance);
  } catch (const std::runtime_error&) {  // Spectra throws when its inner QR iteration does not converge.
    return std::nullopt;
  }
  if (solver.info() != Spectra::CompInfo::Successful) return std::nullopt;
  const Eigen::VectorXd values = solver.eigenvalues();
  const Eigen::MatrixXd vectors = solver.eigenvectors();
  Eigenpairs pairs(count);
  for (int column = 0; column < count; ++column) pairs[column] = eigenpair_of(values[column], vectors, column);
  return pairs;
}

// Lanczos may find only one copy of a repeated eigenvalue, as identical units cause. So the eigenvalues found are
// lowered out of the way (Hotelling's deflation), and a new start vector looks for one that belongs among them.
std::optional<Eigenpairs> solve_sparse(const MatrixProduct& multiply, int size, int count) {
  Random random(1);
  std::optional<Eigenpairs> first_pairs = solve_lanczos(multiply, size, count, random);
  if (!first_pairs) return std::nullopt;
  Eigenpairs pairs = std::move(*first_pairs);
  const MatrixProduct multiply_deflated = [&](std::span<double> vector) {
    // Not lowered to zero: Spectra breaks down if all eigenvalues but zero are equal.
    const double lowered_value = pairs.back().value / 2;
    const Eigen::VectorXd original = as_eigen(vector);
    multiply(vector);
    for (const Eigenpair& pair : pairs)
      as_eigen(vector) -= (pair.value - lowered_value) * as_eigen(pair).dot(original) * as_eigen(pair);
  };
  for (int replaced = 0; replaced <= count; ++replaced) {
    std::optional<Eigenpairs> next = solve_lanczos(multiply_deflated, size, 1, random);
    if (!next) return std::nullopt;
    Eigenpair& missed = next->front();
    if (missed.value <= pairs.back().value * (1 + accepted_residual)) return pairs;
    pairs.pop_back();
    const auto place = std::ranges::upper_bound(pairs, missed.value, std::greater(), &Eigenpair::value);
    pairs.insert(place, std::move(missed));
  }
  return std::nullopt;
}

// The solvers only estimate their residuals, so each pair is checked against the matrix itself.
bool has_small_residuals(const MatrixProduct& multiply, const Eigenpairs& pairs) {
  return std::ranges::all_of(pairs, [&](const Eigenpair& pair) {
    std::vector<double> product = pair.vector;
    multiply(product);
    return (as_eigen(product) - pair.value * as_eigen(pair)).norm() <= accepted_residual * pairs.front().value;
  });
}

}  // namespace

std::optional<std::vector<Eigenpair>> largest_eigenpairs(const MatrixProduct& multiply, int size, int count) {
  std::optional<Eigenpairs> pairs =
      size <= lanczos_basis_size(count) ? solve_dense(multiply, size, count) : solve_sparse(multiply, size, count);
  if (!pairs || !has_small_residuals(multiply, *pairs)) return std::nullopt;
  return pairs;
}

}  // namespace gridsplit
