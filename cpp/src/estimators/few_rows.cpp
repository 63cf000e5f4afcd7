// A scatter where the M-estimate does not exist, or has too few rows to be good: the covariance of
// the rows, under weights that need no inverse of it.
#include <algorithm>
#include <utility>

#include "estimators/fitting.hpp"
#include "estimators/left_out.hpp"
#include "estimators/limits.hpp"
#include "loop/step.hpp"
#include "robfitcongraph/cholesky.hpp"

namespace robfitcongraph {
namespace {

/// The weights of the t fit whose correlations are shrunk by this share. A tiny share gives the
/// M-estimate of many rows within the subspace that they span, and 1 that of the empty graph.
Solution weigh_shrunken(Equations equations, double share, const Stopping& stopping,
                        const Execution& execution) {
  equations.singular = true;
  equations.rough_scatter = false;
  equations.constraint = [share](const Matrix& scatter) {
    Matrix shrunken = (1 - share) * scatter;
    shrunken.diagonal() = scatter.diagonal();
    return shrunken;
  };
  const Index p = equations.rows.columns();
  Solution solution =
      reweight(equations, {Vector::Zero(p), Matrix::Identity(p, p)}, stopping, execution);
  solution.estimate = image_of(equations, solution.estimate.location, solution.sums);
  return solution;
}

Solution weigh(const Task& task, Fitting& fitting) {
  const bool few = is_few_for_search(task.rows);
  const DataView* table = task.rows.table();
  if (!table || !(few || task.rows.patterns()))
    return weigh_shrunken(fitting.equations, few ? 1 : 1e-4, fitting.stopping, task.execution);
  LeftOut found = weigh_left_out(*table, fitting.equations, fitting.stopping, task.execution);
  fitting.fit.distance_dof = found.distance_dof;
  return std::move(found.solution);
}

/// The mean square of w r over its squared mean, for the weights w that the rows got and their
/// distances r from `estimate`; NaN if the rows keep their distances elsewhere.
double weighted_kurtosis(const Equations& equations, const Vector& weighing_distances,
                         const Estimate& estimate, const Execution& execution) {
  if (weighing_distances.size() == 0) return kNaN;
  const Cholesky factor(estimate.scatter);
  Vector distances;
  equations.rows.pass({equations.units, estimate.location, &factor.lower(), equations.weight,
                       Accuracy::exact, true},
                      distances, execution);
  const double* frequencies = equations.rows.frequencies();
  const auto p = static_cast<double>(estimate.location.size());
  double rows = 0, first = 0, second = 0;
  for (Index i = 0; i < distances.size(); ++i) {
    const double frequency = frequencies ? frequencies[i] : 1;
    const double phi = distances(i) * equations.weight(weighing_distances(i), p);
    if (std::isfinite(phi))
      rows += frequency, first += frequency * phi, second += frequency * phi * phi;
  }
  return rows * second / (first * first);
}

Matrix constrain_singular(const Task& task, const Matrix& scatter) {
  return fit_singular(scatter, scatter.rows(), *task.graph, task.options.stopping, task.execution)
      .scatter;
}

}  // namespace

std::optional<Estimated> estimate_from_few_rows(const Task& task) {
  const bool wide = is_wide(task.rows);
  if (task.rows.count(kFewestRows) < kFewestRows - kCountSlack) return {};
  if (wide && task.graph && task.graph->missing_edges() == 0) return {};

  Fitting fitting(task, /*fills_gaps=*/true);
  Estimated& fit = fitting.fit;
  fit.marginal = true;
  fit.invertible = false;
  fit.constrain = constrain_singular;
  Solution solution = weigh(task, fitting);
  if (!wide) {
    const Cholesky factor(solution.estimate.scatter);
    if (task.graph && !factor.regular())
      throw DataError(Cause::collinear_columns, dependent_columns(solution.estimate.scatter));
    fit.invertible = factor.regular();
    solution.log_det = factor.log_det();
  }
  fitting.take_free(std::move(solution));
  if (!task.graph) return fitting.finish();

  fitting.plug_in();
  if (wide && !task.rows.patterns()) {
    // These weights hardly respond to one correlation, so there is no kappa.
    const auto p = static_cast<double>(task.rows.columns());
    const double kurtosis =
        weighted_kurtosis(fitting.equations, fit.distances, fit.estimate, task.execution);
    if (kurtosis > 0) fit.variance_factor = std::max(kurtosis * p / (p + 2), 1.0);
  }
  if (fitting.direct()) fitting.solve_direct();
  return fitting.finish();
}

}  // namespace robfitcongraph
