// Solving many small positive definite systems.
#pragma once

#include "robfitcongraph/cholesky.hpp"

namespace robfitcongraph {

/// A x = b in storage that is allocated once. A sweep solves one such system per vertex, mostly of
/// a handful of unknowns, where a general factorisation spends its time in setting up.
class SmallSystem {
 public:
  explicit SmallSystem(Index capacity) : storage_(capacity * (capacity + 1)) {}

  /// The caller then fills b and the lower triangle of A.
  void resize(Index size) { size_ = size; }
  double& matrix(Index i, Index j) { return storage_(i + j * (size_ + 1)); }
  double& vector(Index j) { return matrix(size_, j); }

  /// Overwrites A and b. The result is valid until the next fill.
  Eigen::Map<const Vector, 0, Eigen::InnerStride<>> solve() {
    size_ > kLargest ? solve_blocked() : eliminate();
    return {storage_.data() + size_, size_, Eigen::InnerStride<>(size_ + 1)};
  }

 private:
  static constexpr Index kLargest = 48;

  /// A = L D L'. b lies under A as one more row, so the same loop does the forward substitution.
  void eliminate() {
    const Index n = size_;
    for (Index k = 0; k < n; ++k) {
      double* pivot = &matrix(0, k);
      const double inverse = pivot[k] = 1 / pivot[k];
      for (Index j = k + 1; j < n; ++j) {
        double* column = &matrix(0, j);
        const double multiple = pivot[j] * inverse;
        for (Index i = j; i <= n; ++i) column[i] -= multiple * pivot[i];
      }
    }
    for (Index k = n - 1; k >= 0; --k) {
      double rest = vector(k);
      for (Index i = n - 1; i > k; --i) rest -= matrix(i, k) * vector(i);
      vector(k) = rest * matrix(k, k);
    }
  }

  void solve_blocked() {
    Eigen::Map<Matrix> both(storage_.data(), size_ + 1, size_);
    both.topRows(size_).triangularView<Eigen::StrictlyUpper>().setZero();
    both.row(size_) = Cholesky(both.topRows(size_)).solve(both.row(size_).transpose()).transpose();
  }

  Vector storage_;
  Index size_ = 0;
};

}  // namespace robfitcongraph
