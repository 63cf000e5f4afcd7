#include "base/small_solve.hpp"

#include "base/simd.hpp"
#include "robfitcongraph/cholesky.hpp"

namespace robfitcongraph {

void SmallSystem::resize(Index size) {
  size_ = size;
  stride_ = (size / simd::kLanes<double> + 1) * simd::kLanes<double>;
  if (size <= solution_.size()) return;
  storage_.setZero(size * stride_);
  solution_.resize(size);
  inverse_pivots_.resize(size);
}

Eigen::Map<const Vector> SmallSystem::solve() {
  constexpr Index kLargest = 96;
  size_ > kLargest ? solve_blocked() : eliminate();
  return {solution_.data(), size_};
}

/// A = L D L', a column at a time; the row of b gets the forward substitution on the way. Working
/// on whole packets also fills cells above the diagonal and in the padding, which nothing reads.
void SmallSystem::eliminate() {
  using namespace simd;
  constexpr Index kStep = kLanes<double>;
  const Index n = size_, stride = stride_;
  double *a = storage_.data(), *x = solution_.data(), *inverse = inverse_pivots_.data();
  for (Index j = 0; j < n; ++j) {
    for (Index k = 0; k < j; ++k) x[k] = -a[j + k * stride] * inverse[k];
    for (Index i = j / kStep * kStep; i < stride; i += kStep) {
      auto column = load(a + i + j * stride);
      for (Index k = 0; k < j; ++k)
        column = pmadd(broadcast(x[k]), load(a + i + k * stride), column);
      store(a + i + j * stride, column);
    }
    inverse[j] = 1 / a[j + j * stride];
  }
  for (Index k = n - 1; k >= 0; --k) {
    double rest = a[n + k * stride];
    for (Index i = n - 1; i > k; --i) rest -= a[i + k * stride] * x[i];
    x[k] = rest * inverse[k];
  }
}

void SmallSystem::solve_blocked() {
  const Eigen::Map<Matrix> both(storage_.data(), stride_, size_);
  solution_.head(size_) = Cholesky(both.topRows(size_)).solve(both.row(size_).transpose());
}

}  // namespace robfitcongraph
