// The steps that the estimators share.
#pragma once

#include "estimators/estimator.hpp"
#include "robfitcongraph/constrained_fit.hpp"
#include "robfitcongraph/reweight.hpp"

namespace robfitcongraph {

/// A fit in the making. It is in the rows' robust units until `finish`.
class Fitting {
 public:
  /// Gaps need the direct estimator, unless the estimator `fills_gaps` once and for all.
  explicit Fitting(const Task& task, bool fills_gaps = false);

  /// Solves the estimating equations without a constraint.
  Solution reweighted() const;

  /// Takes this for the unconstrained estimate, and finds its variance factor.
  void take_free(Solution solution);
  const Solution& free() const { return free_; }

  /// Constrains the unconstrained estimate to the task's graph.
  void plug_in();

  /// Whether the task needs the graph in every pass.
  bool direct() const { return direct_; }

  /// Moves on from the plug-in estimate to the direct one, and returns its sums.
  Solution solve_direct();

  Estimated finish();

  Estimated fit;
  Equations equations;
  Stopping stopping;  ///< Of the reweighting loops.

 private:
  const Task& task_;
  bool direct_;
  Solution free_{{}, 0, Sums(0), {}, 0, false};
};

/// Constrains `fit.unconstrained`, whose scatter has this log determinant if it is invertible, and
/// else at most this rank.
void plug_in(Estimated& fit, double log_det, Index rank, const Graph& graph,
             const Stopping& stopping, const Execution& execution);

/// The `Estimated::constrain` of a plug-in estimator.
inline Matrix constrain_once(const Task& task, const Matrix& scatter) {
  return fit_constrained(scatter, *task.graph, task.options.stopping, task.execution).scatter;
}

inline void check_problem(Index p, const Graph* graph, const Stopping& stopping) {
  require(p >= 2, "there must be at least two columns");
  require(stopping.tol > 0 && stopping.max_iter > 0, "tol and max_iter must be positive");
  require(!graph || graph->size() == p, "the graph must have one vertex for each column");
}

/// The most that the scatter of n rows of p columns can have.
Index rank_of(double n, Index p, bool known_centre);

/// (S - W) on the correlation scale of W.
Matrix standardised_residual(const Matrix& s, const Matrix& w);

}  // namespace robfitcongraph
