#pragma once

#include <span>
#include <vector>

#include "flow/sparse_lu.hpp"

namespace gridsplit {

/// Where the factor of a symmetric matrix has entries, by columns, below the diagonal. The first row in a column is its
/// parent in the elimination tree. The matrix's rows must be in elimination_order().
Pattern factor_pattern(const Pattern& matrix);

/// An order with the same fill, in which neighbouring columns are of one length and do not wait for each other. That
/// makes solve() faster.
std::vector<int> order_by_levels(const Pattern& factor);

/// The LDL factors of a network's matrix, which follow the switching of branches in microseconds, and can go back. KLU
/// would have to factor it again for every cut that the search tries.
class Laplacian {
 public:
  explicit Laplacian(const Pattern& pattern) : pattern_(&pattern), work_(pattern.size()) {}

  /// Starts a new matrix with this diagonal. Then call add_branch() for each branch, and factor().
  void reset(std::vector<double> to_ground);
  void add_branch(int first, int second, double susceptance);
  void factor();

  /// Updates the factors for a branch's added susceptance, which may be negative (Gill, Golub, Murray and Saunders,
  /// 1974). Every node must keep a path to ground, so close branches before opening others.
  void switch_branch(int first, int second, double susceptance);
  /// Takes back the switching since the last commit().
  void undo();
  void commit();

  /// Replaces the injections by the potentials.
  void solve(std::span<double> values) const;

 private:
  const Pattern* pattern_;
  std::vector<double> lower_;
  std::vector<double> diagonal_;
  std::vector<double> work_;  // All zero between calls.
  std::vector<char> is_saved_;
  std::vector<int> saved_columns_;
  std::vector<double> saved_values_;
};

}  // namespace gridsplit
