// The maximum of the likelihood of rows with gaps, by the EM algorithm.
#include <algorithm>

#include "estimators/fitting.hpp"
#include "estimators/limits.hpp"

namespace robfitcongraph {
namespace {

Matrix fit_anew(const Task& task, const Matrix&) { return estimate(task).estimate.scatter; }

/// With missing values there is no plug-in fit. The tests come from the likelihood and its
/// gradient, scaled so that with complete rows they would tend to the plug-in ones.
void test_by_likelihood(Fit& fit, const Solution& free, const Solution& bound) {
  const double n = fit.effective_n();
  const double ratio =
      fit.n * (bound.log_det - free.log_det) + bound.sums.misfit - free.sums.misfit;
  fit.deviance = std::max(0.0, ratio / fit.curvature);
  fit.log_det_ratio = fit.deviance / n;
  const Matrix second = bound.sums.second.selfadjointView<Eigen::Lower>();
  fit.residual =
      fit.n / (n * fit.curvature) * standardised_residual(second / fit.n, fit.estimate.scatter);
}

}  // namespace

std::optional<Estimated> estimate_by_em(const Task& task) {
  if (!task.rows.patterns() || (task.for_search() ? !enough_for_em(task.rows) : is_wide(task.rows)))
    return {};

  Fitting fitting(task);
  fitting.fit.uneven = true;
  fitting.fit.constrain = fit_anew;
  try {
    fitting.take_free(fitting.reweighted());
  } catch (const DataError& error) {
    const bool singular =
        error.cause == Cause::collinear_columns || error.cause == Cause::collapsed_scatter;
    if (task.for_search() && singular) return {};  // A search can do without.
    throw;
  }
  if (task.for_search() && !fitting.fit.converged) return {};
  if (task.graph) fitting.plug_in();
  if (fitting.direct()) test_by_likelihood(fitting.fit, fitting.free(), fitting.solve_direct());
  return fitting.finish();
}

}  // namespace robfitcongraph
