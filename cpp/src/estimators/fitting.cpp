#include "estimators/fitting.hpp"

#include <algorithm>
#include <utility>

#include "base/median.hpp"
#include "estimators/limits.hpp"
#include "robfitcongraph/cholesky.hpp"

namespace robfitcongraph {
namespace {

void multiply_scatter(Solution& solution, double factor) {
  solution.estimate.scatter *= factor;
  solution.log_det += static_cast<double>(solution.estimate.location.size()) * std::log(factor);
  solution.distances /= factor;
}

/// The equations leave Tyler's size free, and give the normal estimator the divisor n.
void apply_size_convention(Solution& solution, const Rows& rows, const FitOptions& options) {
  if (std::isinf(options.df) && !options.center && !rows.patterns()) {
    multiply_scatter(solution, solution.sums.count / (solution.sums.count - 1));
  } else if (options.df == 0) {
    Sample sample(solution.distances.size());
    for (Index i = 0; i < solution.distances.size(); ++i) {
      const double frequency = rows.frequencies() ? rows.frequencies()[i] : 1;
      const double r = solution.distances(i);
      if (frequency > 0 && !std::isnan(r)) sample.add(r, frequency);
    }
    require(!sample.empty(), "Tyler's estimator needs the distances of the rows");
    const double p = static_cast<double>(rows.columns());
    const double target = options.median_distance.value_or(p * std::pow(1 - 2 / (9 * p), 3));
    const double median = sample.median();
    if (!(median > 1e-10)) throw DataError(Cause::concentrated_rows, {}, 0.5, 0);
    multiply_scatter(solution, median / target);
  }
}

/// kappa = (2 gamma2 + p) / (p + 2): the curvature of the likelihood in the scatter's shape,
/// relative to the normal one's.
double curvature(const Sums& sums, double df) {
  const double n = sums.informative, p = sums.dimension / n;
  return std::isinf(df) ? 1 : (2 * sums.gamma2 / n + p) / (p + 2);
}

/// sigma1 = gamma1 / kappa^2, from the sample's own distances. For the normal estimator it is
/// Mardia's kurtosis, freed of its bias in a normal sample of the effective size.
double variance_factor(const Sums& sums, double effective_n, const FitOptions& options) {
  const double n = std::max(effective_n, 2.0), gamma1 = sums.gamma1 / sums.informative;
  if (std::isinf(options.df)) return gamma1 * (options.center ? (n + 2) / n : (n + 1) / (n - 1));
  return gamma1 / std::pow(curvature(sums, options.df), 2);
}

Estimate in_original_units(Estimate estimate, const Units& units) {
  estimate.location = units.origin + units.scale.cwiseProduct(estimate.location);
  estimate.scatter = rescaled(std::move(estimate.scatter), units.scale);
  for (Index j = 0; j < units.scale.size(); ++j) {
    if (!std::isnormal(estimate.scatter(j, j))) throw DataError(Cause::out_of_range, {j});
  }
  return estimate;
}

ConstrainedFit constrain(const Estimated& fit, const Matrix& scatter, Index rank,
                         const Graph& graph, const Stopping& stopping, const Execution& execution,
                         const Matrix* guess = nullptr) {
  return fit.invertible ? fit_constrained(scatter, graph, stopping, execution, guess)
                        : fit_singular(scatter, rank, graph, stopping, execution, guess);
}

Equations equations_of(const Rows& rows, const FitOptions& options) {
  require(options.df >= 0, "df must be 0 or more");
  require(!rows.patterns() || options.df > 0, "Tyler's estimator needs complete rows");
  Equations equations{
      rows, rows.units(), WeightFunction(options.df), options.center.has_value(), {}};
  equations.rough_scatter = !rows.patterns();  // EM's score tests read the last pass's sums.
  if (options.center) {
    require(options.center->size() == rows.columns() && options.center->allFinite(),
            "center must hold one finite value for each column");
    Units& units = equations.units;
    units.scale = units.scale.cwiseMax((units.origin - *options.center).cwiseAbs());
    units.origin = *options.center;
  }
  return equations;
}

}  // namespace

Index rank_of(double n, Index p, bool known_centre) {
  return static_cast<Index>(std::min(n, static_cast<double>(p)) + kCountSlack) - !known_centre;
}

Matrix standardised_residual(const Matrix& s, const Matrix& w) {
  return rescaled(s - w, w.diagonal().cwiseSqrt().cwiseInverse());
}

void plug_in(Estimated& fit, double log_det, Index rank, const Graph& graph,
             const Stopping& stopping, const Execution& execution) {
  const Matrix& scatter = fit.unconstrained.scatter;
  ConstrainedFit fitted = constrain(fit, scatter, rank, graph, stopping, execution);
  if (!fit.invertible) {
    fit.log_det_ratio = correlation_log_det(fitted.scatter, graph);
  } else if (graph.missing_edges() > 0) {
    fit.log_det_ratio = std::max(0.0, Cholesky(fitted.scatter).log_det() - log_det);
  }
  fit.residual = standardised_residual(scatter, fitted.scatter);
  fit.estimate = {fit.unconstrained.location, std::move(fitted.scatter)};
  fit.deviance = fit.invertible ? fit.n * fit.log_det_ratio : kNaN;
  fit.sweeps = fitted.sweeps;
  fit.converged = fit.converged && fitted.converged;
}

Fitting::Fitting(const Task& task, bool fills_gaps)
    : equations(equations_of(task.rows, task.options)),
      stopping(task.options.stopping),
      task_(task) {
  const bool gaps = task.rows.patterns(), closed_form = equations.weight.normal() && !gaps;
  direct_ = task.graph && task.graph->missing_edges() > 0 &&
            (gaps ? !fills_gaps : task.options.direct && !closed_form);
  // The plug-in deviance is stationary in the scatter's size. The direct one is a difference of two
  // sizes, and feels the error of each loop n p times over. EM's steps understate its error.
  if (direct_ || (gaps && !fills_gaps)) stopping.tol /= 8;
}

Solution Fitting::reweighted() const {
  return reweight(equations, starting_estimate(equations, task_.execution), stopping,
                  task_.execution);
}

void Fitting::take_free(Solution solution) {
  free_ = std::move(solution);
  apply_size_convention(free_, task_.rows, task_.options);
  fit.unconstrained = std::move(free_.estimate);
  fit.distances = std::move(free_.distances);
  fit.n = free_.sums.count;
  fit.dropped = free_.sums.dropped;
  const Patterns* patterns = task_.rows.patterns();
  if (patterns) fit.patterns = *patterns;
  fit.pair_rows = fit.uneven ? fit.effective_n() : fit.n;
  fit.variance_factor = variance_factor(free_.sums, fit.effective_n(), task_.options);
  fit.curvature = curvature(free_.sums, task_.options.df);
  fit.passes = equations.weight.normal() && !patterns ? 0 : free_.passes;
  fit.converged = free_.converged;
}

void Fitting::plug_in() {
  const Index rank = rank_of(fit.n, task_.rows.columns(), equations.fixed_location);
  robfitcongraph::plug_in(fit, free_.log_det, rank, *task_.graph, task_.options.stopping,
                          task_.execution);
}

Solution Fitting::solve_direct() {
  const Index rank = rank_of(fit.n, task_.rows.columns(), equations.fixed_location);
  ConstrainedFit latest{fit.estimate.scatter};
  double sweeps = 0;
  Equations bound = equations;
  bound.singular = !fit.invertible;
  bound.constraint = [&](const Matrix& scatter) {
    latest =
        constrain(fit, scatter, rank, *task_.graph, stopping, task_.execution, &latest.scatter);
    sweeps += latest.sweeps;
    return latest.scatter;
  };
  Solution solution =
      reweight(bound, fit.invertible ? fit.unconstrained : fit.estimate, stopping, task_.execution);
  apply_size_convention(solution, task_.rows, task_.options);
  fit.passes = solution.passes;
  fit.sweeps = sweeps / solution.passes;
  fit.converged = fit.converged && solution.converged && latest.converged;
  fit.deviance = fit.n * (solution.log_det - free_.log_det);
  fit.estimate = std::move(solution.estimate);
  fit.distances = std::move(solution.distances);
  fit.distance_dof.reset();
  return solution;
}

Estimated Fitting::finish() {
  if (task_.graph) fit.estimate = in_original_units(std::move(fit.estimate), equations.units);
  fit.unconstrained = in_original_units(std::move(fit.unconstrained), equations.units);
  return std::move(fit);
}

}  // namespace robfitcongraph
