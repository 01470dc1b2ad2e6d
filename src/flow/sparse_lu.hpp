#pragma once

#include <complex>
#include <memory>
#include <span>
#include <vector>

namespace gridsplit {

using Complex = std::complex<double>;

/// Where a square matrix has entries, row by row.
struct Pattern {
  std::vector<int> first;  ///< Of each row in `column`, and the end of the last.
  std::vector<int> column;

  [[nodiscard]] int size() const { return static_cast<int>(first.size()) - 1; }
  /// The place of an entry, which must be there.
  [[nodiscard]] int entry(int row, int wanted_column) const {
    int at = first[row];
    while (column[at] != wanted_column) ++at;
    return at;
  }
};

/// An order of a symmetric pattern's rows in which elimination fills in little.
std::vector<int> elimination_order(const Pattern& pattern);

/// KLU on a pattern that is analysed once. Its rows must already stand in a good order for elimination.
template <typename Number>
class SparseLu {
 public:
  explicit SparseLu(const Pattern& pattern);
  SparseLu(const SparseLu&) = delete;
  SparseLu& operator=(const SparseLu&) = delete;
  ~SparseLu();

  /// False for a singular matrix.
  bool factor(const std::vector<Number>& values);
  /// Faster, with the pivots of the last time where those still serve.
  bool refactor(const std::vector<Number>& values);

  /// In place, for one right-hand side or several in a row.
  void solve(std::span<Number> sides);
  void solve_transposed(std::span<Number> sides);

 private:
  struct Klu;

  const Pattern& pattern_;
  std::unique_ptr<Klu> klu_;
};

}  // namespace gridsplit
