// A scatter for rows that are too few for the M-estimate: their covariance, under the weights of
// the t fit of the empty graph.
#include <algorithm>
#include <utility>

#include "estimators/fitting.hpp"
#include "estimators/limits.hpp"
#include "loop/step.hpp"
#include "robfitcongraph/cholesky.hpp"

namespace robfitcongraph {
namespace {

/// A standard deviation this far below the column's robust one has collapsed.
constexpr double kCollapsedSpread = 1e-6;

[[noreturn]] void condemn_margins(const Equations& equations, const Vector& spread,
                                  const Vector& distances, double n) {
  Indices columns;
  for (Index j = 0; j < spread.size(); ++j) {
    if (!std::isfinite(spread(j))) throw DataError(Cause::out_of_range, {j});
    if (spread(j) < std::sqrt(kCollapsedSpread)) columns.push_back(j);
  }
  if (length(columns) < spread.size()) throw DataError(Cause::collapsed_scatter, columns);

  // The rows that have all the weight must be under the share df / (df + p).
  const double* frequencies = equations.rows.frequencies();
  const auto p = static_cast<double>(spread.size());
  double row = kNaN, copies = 0;
  for (Index i = distances.size() - 1; i >= 0; --i) {
    const double frequency = frequencies ? frequencies[i] : 1;
    if (distances(i) < p && frequency > 0) row = static_cast<double>(i), copies += frequency;
  }
  copies = std::max(copies, 1.0);
  throw DataError(Cause::collapsed_weights, {}, row, std::lround(copies),
                  p * copies / (n - copies));
}

/// A gap counts as the column's mean, which shrinks a covariance by the shares of both columns that
/// were observed. This undoes as much of that as leaves the matrix positive semidefinite.
void allow_for_gaps(Matrix& scatter, const Patterns& patterns) {
  const Vector observed = patterns.observed.cast<double>() * patterns.shares;
  const Vector variances = scatter.diagonal();
  scatter = rescaled(std::move(scatter),
                     (observed.array() / patterns.shares.sum()).max(kLeastObservedShare).rsqrt());
  scatter.diagonal() = variances;
}

/// Those weights need only each column's location and variance, so a pass costs O(n p), and no
/// p x p matrix is factored. For n < 1 + p / df the likelihood is unbounded, and this is the local
/// solution that is reached from the medians. Throws DataError if it collapses.
Solution weigh_by_margins(const Equations& equations, const Stopping& stopping,
                          const Execution& execution) {
  const Index p = equations.rows.columns();
  Vector location = Vector::Zero(p), spread = Vector::Ones(p), distances;
  const auto pass = [&](bool diagonal) {  // In units that make the scatter the identity.
    const Units units{equations.units.origin, equations.units.scale.cwiseProduct(spread)};
    const Vector centre = location.cwiseQuotient(spread);
    return equations.rows.pass(
        {units, centre, nullptr, equations.weight, Accuracy::exact, diagonal}, distances,
        execution);
  };

  int passes = 0;
  bool converged = false;
  for (; !converged && passes < stopping.max_iter; ++passes) {
    execution.poll();
    Sums sums = pass(true);
    if (sums.second.cols() > 1) sums.second = sums.second.diagonal().eval();
    const auto [shift, variances] = image_of(equations, Vector::Zero(p), sums);
    location += spread.cwiseProduct(shift);
    spread = spread.cwiseProduct(variances.cwiseMax(0).cwiseSqrt());
    if (!(spread.minCoeff() > kCollapsedSpread && spread.allFinite()))
      condemn_margins(equations, spread, distances, sums.count);
    const double change =
        std::max(shift.cwiseAbs().maxCoeff(), (variances.array() - 1).abs().maxCoeff());
    converged = change <= std::max(stopping.tol, 1e-13);
  }

  Sums sums = pass(false);
  Estimate estimate = image_of(equations, location.cwiseQuotient(spread), sums);
  sums.second = Matrix();  // Nothing more reads it, and it may be large.
  estimate.location.array() *= spread.array();
  estimate.scatter = rescaled(std::move(estimate.scatter), spread);
  if (const Patterns* patterns = equations.rows.patterns())
    allow_for_gaps(estimate.scatter, *patterns);
  return {std::move(estimate), kNaN, std::move(sums), std::move(distances), passes, converged};
}

/// The mean square of w r over its squared mean, for the marginal weights w and the distances r
/// from `estimate`; NaN if the rows keep their distances elsewhere.
double marginal_kurtosis(const Equations& equations, const Vector& marginal_distances,
                         const Estimate& estimate, const Execution& execution) {
  if (marginal_distances.size() == 0) return kNaN;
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
    const double phi = distances(i) * equations.weight(marginal_distances(i), p);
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
  if (task.rows.count(kFewestRows) < kFewestRows - kCountSlack) return {};
  if (task.graph && (task.rows.patterns() || task.graph->missing_edges() == 0)) return {};

  Fitting fitting(task);
  Estimated& fit = fitting.fit;
  fit.invertible = false;
  fit.steady_location = fitting.equations.weight.normal();
  fit.constrain = constrain_singular;
  fitting.take_free(weigh_by_margins(fitting.equations, fitting.stopping, task.execution));
  if (!task.graph) return fitting.finish();

  fitting.plug_in();
  // The marginal distances of correlated columns vary more than the residuals under the graph do.
  // And these weights do not respond to a correlation, so there is no kappa.
  const auto p = static_cast<double>(task.rows.columns());
  const double kurtosis =
      marginal_kurtosis(fitting.equations, fit.distances, fit.estimate, task.execution);
  if (kurtosis > 0) fit.variance_factor = std::max(kurtosis * p / (p + 2), 1.0);
  if (fitting.direct()) fitting.solve_direct();
  return fitting.finish();
}

}  // namespace robfitcongraph
