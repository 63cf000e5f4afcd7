#include "robfitcongraph/fit.hpp"

#include <algorithm>
#include <utility>

#include "base/median.hpp"
#include "loop/marginal.hpp"
#include "robfitcongraph/cholesky.hpp"
#include "robfitcongraph/constrained_fit.hpp"
#include "robfitcongraph/reweight.hpp"

namespace robfitcongraph {
namespace {

void check_problem(Index p, const Stopping& stopping) {
  require(p >= 2, "there must be at least two columns");
  require(stopping.tol > 0 && stopping.max_iter > 0, "tol and max_iter must be positive");
}

void check_problem(Index p, const Graph& graph, const Stopping& stopping) {
  check_problem(p, stopping);
  require(graph.size() == p, "the graph must have one vertex for each column");
}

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

/// (S - W) on the correlation scale of W.
Matrix standardised_residual(const Matrix& s, const Matrix& w) {
  return rescaled(s - w, w.diagonal().cwiseSqrt().cwiseInverse());
}

/// With missing values there is no plug-in fit. The tests come from the likelihood and its
/// gradient, scaled so that with complete rows they would tend to the plug-in ones.
void test_by_likelihood(Fit& fit, const Solution& free, const Solution& bound, double df) {
  const double kappa = curvature(free.sums, df), n = fit.effective_n();
  const double ratio =
      fit.n * (bound.log_det - free.log_det) + bound.sums.misfit - free.sums.misfit;
  fit.deviance = std::max(0.0, ratio / kappa);
  fit.log_det_ratio = fit.deviance / n;
  const Matrix second = bound.sums.second.selfadjointView<Eigen::Lower>();
  fit.residual =
      fit.n / (n * kappa) * standardised_residual(second / fit.n, bound.estimate.scatter);
}

Estimate in_original_units(Estimate estimate, const Units& units) {
  estimate.location = units.origin + units.scale.cwiseProduct(estimate.location);
  estimate.scatter = rescaled(std::move(estimate.scatter), units.scale);
  for (Index j = 0; j < units.scale.size(); ++j) {
    if (!std::isnormal(estimate.scatter(j, j))) throw DataError(Cause::out_of_range, {j});
  }
  return estimate;
}

constexpr double kCountSlack = 1e-9;  // Of a sum of weights that counts the rows.

/// The most that the scatter of n rows can have.
Index rank_of(double n, bool known_centre) {
  return static_cast<Index>(n + kCountSlack) - !known_centre;
}

ConstrainedFit constrain(const Fit& fit, const Matrix& scatter, Index rank, const Graph& graph,
                         const Stopping& stopping, const Execution& execution,
                         const Matrix* guess = nullptr) {
  return fit.marginal ? fit_singular(scatter, rank, graph, stopping, execution, guess)
                      : fit_constrained(scatter, graph, stopping, execution, guess);
}

/// Constrains `fit.unconstrained`, whose scatter has the given log determinant and rank.
void plug_in(Fit& fit, double log_det, Index rank, const Graph& graph, const Stopping& stopping,
             const Execution& execution) {
  const Matrix& scatter = fit.unconstrained.scatter;
  ConstrainedFit fitted = constrain(fit, scatter, rank, graph, stopping, execution);
  if (fit.marginal) {
    fit.log_det_ratio = correlation_log_det(fitted.scatter, graph);
  } else if (graph.missing_edges() > 0) {
    fit.log_det_ratio = std::max(0.0, Cholesky(fitted.scatter).log_det() - log_det);
  }
  fit.residual = standardised_residual(scatter, fitted.scatter);
  fit.estimate = {fit.unconstrained.location, std::move(fitted.scatter)};
  fit.deviance = fit.marginal ? kNaN : fit.n * fit.log_det_ratio;
  fit.sweeps = fitted.sweeps;
  fit.converged = fit.converged && fitted.converged;
}

/// Moves `fit` on from the plug-in estimate to the direct one.
Solution solve_direct(Fit& fit, Equations equations, Index rank, const Graph& graph,
                      const Stopping& stopping, const Execution& execution) {
  ConstrainedFit latest{fit.estimate.scatter};
  double sweeps = 0;
  equations.singular = fit.marginal;
  equations.constraint = [&](const Matrix& scatter) {
    latest = constrain(fit, scatter, rank, graph, stopping, execution, &latest.scatter);
    sweeps += latest.sweeps;
    return latest.scatter;
  };
  Solution solution =
      reweight(equations, fit.marginal ? fit.estimate : fit.unconstrained, stopping, execution);
  fit.passes = solution.passes;
  fit.sweeps = sweeps / solution.passes;
  fit.converged = fit.converged && solution.converged && latest.converged;
  return solution;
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

/// The unconstrained estimate, in robust units. It and the distances move to `fit`.
Solution solve_free(Fit& fit, const Equations& equations, const FitOptions& options,
                    const Stopping& stopping, const Execution& execution) {
  Solution free = fit.marginal ? weigh_by_margins(equations, stopping, execution)
                               : reweight(equations, starting_estimate(equations, execution),
                                          stopping, execution);
  apply_size_convention(free, equations.rows, options);
  fit.unconstrained = std::move(free.estimate);
  fit.distances = std::move(free.distances);
  fit.n = free.sums.count;
  fit.dropped = free.sums.dropped;
  const Patterns* patterns = equations.rows.patterns();
  if (patterns) fit.patterns = *patterns;
  fit.variance_factor = variance_factor(free.sums, fit.effective_n(), options);
  fit.curvature = curvature(free.sums, options.df);
  fit.passes = equations.weight.normal() && !patterns ? 0 : free.passes;
  fit.converged = free.converged;
  return free;
}

/// With two rows, every correlation is 1 or -1.
constexpr double kFewestRows = 3 - kCountSlack;

}  // namespace

Fit fit_graph(const Rows& rows, const Graph& graph, const FitOptions& options,
              const Execution& execution) {
  check_problem(rows.columns(), graph, options.stopping);
  const Patterns* patterns = rows.patterns();
  const auto p = static_cast<double>(rows.columns());
  Fit fit;
  if (const double n = rows.count(p + kCountSlack); n <= p + kCountSlack) {
    if (patterns || graph.missing_edges() == 0 || n < kFewestRows)
      throw DataError(Cause::too_few_rows, {}, n);
    fit.marginal = true;
  }
  const Equations equations = equations_of(rows, options);

  // The plug-in deviance is stationary in the scatter's size. The direct one is a difference of two
  // sizes, and feels the error of each loop n p times over. EM's steps understate its error.
  const bool closed_form = equations.weight.normal() && !patterns;
  const bool direct = (options.direct || patterns) && !closed_form && graph.missing_edges() > 0;
  const Stopping stopping{options.stopping.tol / (direct || patterns ? 8 : 1),
                          options.stopping.max_iter};

  const Solution free = solve_free(fit, equations, options, stopping, execution);
  const Index rank = rank_of(std::min(fit.n, p), equations.fixed_location);
  plug_in(fit, free.log_det, rank, graph, options.stopping, execution);
  if (fit.marginal) {
    // The marginal distances of correlated columns vary more than the residuals under the graph do.
    // And these weights do not respond to a correlation, so there is no kappa.
    const double kurtosis = marginal_kurtosis(equations, fit.distances, fit.estimate, execution);
    if (kurtosis > 0) fit.variance_factor = std::max(kurtosis * p / (p + 2), 1.0);
  }

  if (direct) {
    Solution bound = solve_direct(fit, equations, rank, graph, stopping, execution);
    apply_size_convention(bound, rows, options);
    fit.deviance = fit.n * (bound.log_det - free.log_det);
    if (patterns) test_by_likelihood(fit, free, bound, options.df);
    fit.estimate = std::move(bound.estimate);
    fit.distances = std::move(bound.distances);
  }
  fit.estimate = in_original_units(std::move(fit.estimate), equations.units);
  fit.unconstrained = in_original_units(std::move(fit.unconstrained), equations.units);
  return fit;
}

Fit fit_for_lasso(const Rows& rows, const FitOptions& options, const Execution& execution) {
  check_problem(rows.columns(), options.stopping);
  const Patterns* patterns = rows.patterns();
  const auto p = static_cast<double>(rows.columns());
  const double n = rows.count(4 * p + kCountSlack);
  if (n < kFewestRows) throw DataError(Cause::too_few_rows, {}, n);
  const Equations equations = equations_of(rows, options);
  const Stopping stopping{options.stopping.tol / (patterns ? 8 : 1), options.stopping.max_iter};

  // Marginal weights do as well as the M-estimate up to 4 p rows. EM does better from fewer on, as
  // long as enough of them hold any four columns.
  Fit fit;
  fit.marginal =
      patterns ? std::pow(patterns->effective_n, 2) / n <= 2.4 * p : n <= 4 * p + kCountSlack;
  if (!fit.marginal) {
    try {
      solve_free(fit, equations, options, stopping, execution);
      fit.marginal = patterns && !fit.converged;
    } catch (const DataError& error) {
      if (error.cause != Cause::collinear_columns &&
          !(patterns && error.cause == Cause::collapsed_scatter))
        throw;
      fit.marginal = true;
    }
  }
  if (fit.marginal) solve_free(fit, equations, options, stopping, execution);
  fit.unconstrained = in_original_units(std::move(fit.unconstrained), equations.units);
  return fit;
}

Fit fit_from_scatter(const Matrix& scatter, const Graph& graph, double n, const Stopping& stopping,
                     const Execution& execution) {
  check_problem(scatter.cols(), graph, stopping);
  require(scatter.rows() == scatter.cols() && scatter.allFinite() && scatter == scatter.transpose(),
          "the scatter matrix must be finite and symmetric");
  const Cholesky factor(scatter);
  const auto p = static_cast<double>(scatter.cols());
  if (!factor.regular() && (n > p || !(scatter.diagonal().minCoeff() > 0)))
    throw DataError(Cause::collinear_columns, dependent_columns(scatter));
  for (Index j = 0; j < scatter.cols(); ++j) {
    if (!std::isnormal(scatter(j, j))) throw DataError(Cause::out_of_range, {j});
  }
  Fit fit;
  fit.unconstrained.scatter = scatter;
  fit.n = n;
  fit.marginal = !factor.regular();
  plug_in(fit, factor.log_det(), rank_of(std::min(n, p), false), graph, stopping, execution);
  return fit;
}

}  // namespace robfitcongraph
