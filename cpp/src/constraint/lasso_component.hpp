// The graphical lasso on one connected component.
#pragma once

#include "constraint/lasso_sweep.hpp"

namespace robfitcongraph {

/// A correlation matrix that is never stored, and the penalties on its pairs.
struct LassoProblem {
  double correlation(Index i, Index j) const { return scatter(i, j) * (gain(i) * gain(j)); }
  double penalty(Index i, Index j) const {
    if (shape.size() == 0) return level;
    return std::isinf(shape(i, j)) ? kInfinity : level * shape(i, j);
  }

  Eigen::Ref<const Matrix> scatter;
  Vector gain;   ///< One over each standard deviation.
  Matrix shape;  ///< Each pair's multiple of `level`; empty for 1.
  double level;
};

/// On the correlation scale.
struct LassoSolution {
  SparseMatrix precision;
  double log_det = 0;  ///< Of the precision.
  int sweeps = 0;
  bool converged = true;
};

/// Solves for the sorted `vertices`, which the result and the `regressions` number from 0. Their
/// block of `fitted` is positive definite, and right on the unpenalised pairs; it and the
/// regressions are the guess, and then the answer. Throws DataError if there is none.
LassoSolution solve_component(const LassoProblem& problem, const Indices& vertices, Matrix& fitted,
                              std::vector<Regression>& regressions, const Stopping& stopping,
                              const Execution& execution);

}  // namespace robfitcongraph
