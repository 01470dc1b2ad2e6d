#include "flow/sparse_lu.hpp"

#include <klu.h>

#include <new>
#include <numeric>

namespace gridsplit {
namespace {

// KLU changes none of its inputs, but does not say so in its types.
int* klu_indices(const std::vector<int>& indices) { return const_cast<int*>(indices.data()); }

template <typename Number>
double* klu_numbers(const Number* numbers) {
  return reinterpret_cast<double*>(const_cast<Number*>(numbers));
}

template <typename Number>
constexpr bool is_complex = std::is_same_v<Number, Complex>;

}  // namespace

std::vector<int> elimination_order(const Pattern& pattern) {
  std::vector<int> order(pattern.size());
  if (pattern.size() < 3) {
    std::iota(order.begin(), order.end(), 0);
  } else if (amd_order(pattern.size(), pattern.first.data(), pattern.column.data(), order.data(), nullptr, nullptr) <
             0) {
    throw std::bad_alloc();
  }
  return order;
}

// KLU reads our rows as columns, so it holds the transpose.
template <typename Number>
struct SparseLu<Number>::Klu {
  klu_common common{};
  klu_symbolic* symbolic = nullptr;
  klu_numeric* numeric = nullptr;
};

template <typename Number>
SparseLu<Number>::SparseLu(const Pattern& pattern) : pattern_(pattern), klu_(std::make_unique<Klu>()) {
  klu_defaults(&klu_->common);
  klu_->common.btf = 0;     // An island is one block.
  klu_->common.scale = -1;  // Per unit is scaled well enough.
  klu_->common.tol = 1e-6;
  klu_->common.initmem = 2.5;
  klu_->symbolic = klu_analyze_given(pattern.size(), klu_indices(pattern.first), klu_indices(pattern.column), nullptr,
                                     nullptr, &klu_->common);
  if (klu_->symbolic == nullptr) throw std::bad_alloc();
}

template <typename Number>
SparseLu<Number>::~SparseLu() {
  (is_complex<Number> ? klu_z_free_numeric : klu_free_numeric)(&klu_->numeric, &klu_->common);
  klu_free_symbolic(&klu_->symbolic, &klu_->common);
}

template <typename Number>
bool SparseLu<Number>::factor(const std::vector<Number>& values) {
  (is_complex<Number> ? klu_z_free_numeric : klu_free_numeric)(&klu_->numeric, &klu_->common);
  klu_->numeric =
      (is_complex<Number> ? klu_z_factor : klu_factor)(klu_indices(pattern_.first), klu_indices(pattern_.column),
                                                       klu_numbers(values.data()), klu_->symbolic, &klu_->common);
  if (klu_->common.status == KLU_OUT_OF_MEMORY) throw std::bad_alloc();
  return klu_->numeric != nullptr;
}

template <typename Number>
bool SparseLu<Number>::refactor(const std::vector<Number>& values) {
  constexpr double least_pivot_ratio = 1e-13;
  const bool served = klu_->numeric != nullptr &&
                      (is_complex<Number> ? klu_z_refactor : klu_refactor)(
                          klu_indices(pattern_.first), klu_indices(pattern_.column), klu_numbers(values.data()),
                          klu_->symbolic, klu_->numeric, &klu_->common) &&
                      (is_complex<Number> ? klu_z_rcond : klu_rcond)(klu_->symbolic, klu_->numeric, &klu_->common) &&
                      klu_->common.rcond > least_pivot_ratio;
  return served || factor(values);
}

template <typename Number>
void SparseLu<Number>::solve(std::span<Number> sides) {
  const int size = pattern_.size();
  const int count = static_cast<int>(sides.size()) / size;
  if constexpr (is_complex<Number>) {
    klu_z_tsolve(klu_->symbolic, klu_->numeric, size, count, klu_numbers(sides.data()), 0, &klu_->common);
  } else {
    klu_tsolve(klu_->symbolic, klu_->numeric, size, count, sides.data(), &klu_->common);
  }
}

template <typename Number>
void SparseLu<Number>::solve_transposed(std::span<Number> sides) {
  const int size = pattern_.size();
  (is_complex<Number> ? klu_z_solve : klu_solve)(klu_->symbolic, klu_->numeric, size,
                                                 static_cast<int>(sides.size()) / size, klu_numbers(sides.data()),
                                                 &klu_->common);
}

template class SparseLu<double>;
template class SparseLu<Complex>;

}  // namespace gridsplit
