// The factorisation S = L L', and what the core reads from it.
#pragma once

#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

class Cholesky {
 public:
  /// Below this share of unexplained variance a variable counts as a linear function of the others:
  /// rounding would leave its partial correlations fewer than five digits.
  static constexpr double kSingular = 1e-11;

  /// Reads the lower triangle. Never throws: ask `regular()` before using the factor.
  explicit Cholesky(const Matrix& scatter);

  /// The least L_jj^2 / S_jj: one minus the largest R^2 of a variable on those before it. It has no
  /// units, and is 0 if S is not positive definite.
  double smallest_pivot() const { return smallest_pivot_; }
  bool regular() const { return smallest_pivot_ > kSingular; }

  const Matrix& lower() const { return lower_; }
  double log_det() const { return 2 * lower_.diagonal().array().log().sum(); }

  /// L^-1 B.
  Matrix whiten(Matrix columns) const;
  /// S^-1 B.
  Matrix solve(Matrix columns) const;
  /// S^-1, exactly symmetric.
  Matrix inverse() const { return inverse_of(lower_); }
  static Matrix inverse_of(const Matrix& lower);

 private:
  Matrix lower_;
  double smallest_pivot_ = 0;
};

/// S_ij / sqrt(S_ii S_jj), exactly symmetric and with an exact unit diagonal.
Matrix correlation(const Matrix& scatter);

/// S_ij scale_i scale_j, exactly symmetric.
Matrix rescaled(Matrix scatter, const Vector& scale);

/// The columns in the first linear relation that makes `scatter` singular.
Indices dependent_columns(const Matrix& scatter);

}  // namespace robfitcongraph
