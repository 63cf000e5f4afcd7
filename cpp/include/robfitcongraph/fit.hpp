// Fitting a graphical model: the header that most programs need.
#pragma once

#include <optional>

#include "robfitcongraph/data_error.hpp"
#include "robfitcongraph/dense_rows.hpp"
#include "robfitcongraph/graph.hpp"
#include "robfitcongraph/incomplete_rows.hpp"

namespace robfitcongraph {

struct FitOptions {
  /// Degrees of freedom of the t weights. Fewer discount outlying rows more, and lose a little
  /// efficiency on normal data. 0 is Tyler's estimator; infinity is the sample covariance.
  double df = 3;

  /// The plug-in estimator constrains the M-estimate once. The direct one constrains it in every
  /// pass, which maximises the t likelihood under the graph (Vogel and Tyler, 2014).
  bool direct = false;

  /// A known location.
  std::optional<Vector> center;

  /// Tyler's estimator fixes only a shape, which is scaled so that the median squared distance is
  /// this. The default is Wilson and Hilferty's approximation to the median of chi-square(p).
  std::optional<double> median_distance;

  Stopping stopping;

  /// Whether each column is a normal variable that was cut into ordered levels. The scatter is then
  /// the polychoric correlations, each from the rows that have its pair, and `df` is not read. The
  /// location and the distances are 0, and `Fit::variance_factor` is not estimated.
  bool ordinal = false;
};

struct Fit {
  Estimate estimate;       ///< Under the graph.
  Estimate unconstrained;  ///< The M-estimate.

  /// What the score tests read: the unconstrained correlations less those of the plug-in fit.
  Matrix residual;

  /// Squared, one per row, from the estimate that set the weights: `estimate` for the direct
  /// estimator and otherwise `unconstrained`.
  Vector distances;

  double n = 0;       ///< The sum of the frequencies of the rows used.
  Index dropped = 0;  ///< Rows left out for their missing values.

  /// Empty unless rows with missing values were used.
  Patterns patterns;

  /// n (log det estimate - log det unconstrained). With missing values it is the likelihood ratio
  /// statistic, over kappa.
  double deviance = 0;
  /// log det (plug-in fit) - log det unconstrained, for either estimator. With missing values it is
  /// the deviance over the effective n.
  double log_det_ratio = 0;
  /// sigma1, the variance of the M-estimate's shape relative to that of a normal sample's
  /// covariance, estimated from the distances.
  double variance_factor = 1;

  int passes = 0;     ///< Of the reweighting loop: the direct estimator's own, if it was asked for.
  double sweeps = 0;  ///< Of the constrained fit: the mean per pass for the direct estimator.
  bool converged = true;

  /// Whether the rows were too few for the M-estimate. `unconstrained` is then their covariance
  /// under weights from leaving each row out, and may be singular. The deviance is NaN, and
  /// `log_det_ratio` is the log determinant of the plug-in fit's correlations.
  bool marginal = false;

  /// kappa: the curvature of the likelihood in the scatter's shape, relative to the normal one's.
  double curvature = 1;

  /// The number of complete rows that the rows are worth.
  double effective_n() const { return patterns.empty() ? n : patterns.effective_n; }
};

/// Fits `graph` to the rows. The complete graph gives the M-estimate itself. The rows may be fewer
/// than the columns, if the graph is sparse. A gap then counts as its column's mean; otherwise
/// incomplete rows always get the direct estimator.
Fit fit_graph(const Rows& rows, const Graph& graph, const FitOptions& options = {},
              const Execution& execution = {});

/// The scatter for a lasso, in `unconstrained`; the result has no `estimate` and no `residual`. It
/// is the M-estimate above 4 rows a column, unless columns are linearly dependent, and else
/// `marginal`.
Fit fit_for_lasso(const Rows& rows, const FitOptions& options = {},
                  const Execution& execution = {});

/// Fits `graph` to a scatter matrix of n rows, which may be singular if n <= p. The result has no
/// location and no distances.
Fit fit_from_scatter(const Matrix& scatter, const Graph& graph, double n,
                     const Stopping& stopping = {}, const Execution& execution = {});

}  // namespace robfitcongraph
