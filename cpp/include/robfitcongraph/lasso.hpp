// The graphical lasso: the K that minimises tr(R K) - log det K + sum penalty_ij |K_ij|, over
// i != j, for the correlations R of a scatter matrix.
#pragma once

#include <atomic>
#include <optional>

#include "robfitcongraph/execution.hpp"
#include "robfitcongraph/sparse_matrix.hpp"

namespace robfitcongraph {

struct LassoOptions {
  /// Without one, the least EBIC chooses among `kPathLength` log-spaced penalties, from the least
  /// that leaves no edge down to a hundredth of it.
  std::optional<double> penalty;

  /// Each pair's multiple of the penalty, or empty for 1. It is symmetric. 0 requires an edge, and
  /// infinity forbids it.
  Matrix multiples = {};

  /// The EBIC is size (tr(R K) - log det K) + edges (log size + 4 gamma log p).
  double size = kNaN, gamma = 0.5;

  Stopping stopping = {};

  /// If given, it counts the penalties that have been solved, for `Execution::on_poll` to report.
  std::atomic<Index>* done = nullptr;
};

constexpr Index kPathLength = 100;

struct PathPoint {
  double penalty;
  Index edges;
  double ebic;
};

struct LassoFit {
  Matrix scatter;          ///< The inverse of K, to within `tol`, in the units that were given.
  SparseMatrix precision;  ///< K, on the correlation scale. It is positive definite.
  double penalty = 0;
  int sweeps = 0;  ///< Of the slowest component, at that penalty.
  bool converged = true;

  /// From the largest penalty down. It ends early at a penalty that has no solution, and for over
  /// 100 variables once the EBIC has clearly turned. Those far from the least are solved to 30
  /// `tol`.
  std::vector<PathPoint> path;
};

/// `scatter` is symmetric with a positive diagonal. If it is positive semidefinite, any positive
/// penalty has a solution. Otherwise this may throw DataError.
LassoFit fit_lasso(const Eigen::Ref<const Matrix>& scatter, const LassoOptions& options,
                   const Execution& execution = {});

}  // namespace robfitcongraph
