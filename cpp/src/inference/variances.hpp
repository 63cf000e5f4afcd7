// What further passes over the rows say of an estimate's variance.
#pragma once

#include <optional>

#include "estimators/estimator.hpp"
#include "robfitcongraph/pair_factors.hpp"

namespace robfitcongraph {

/// Each part is there if it was asked for, and if the estimate allows it.
struct Variances {
  std::optional<PairFactors> pairs;

  /// How much a design raises the variances, where there can be no `pairs` to say so.
  std::optional<double> design_effect;

  /// The test's order, and its RegressionSums.
  Indices order;
  Matrix regression_sums;

  /// The estimate's variance factor, if it takes such a pass to find it.
  std::optional<double> variance_factor;

  /// That of all the correlations, in the order of `Graph::pairs`, or empty; and the number of
  /// independent units of equal weight from which it was estimated.
  Matrix covariance;
  double units = 0;
};

/// `tested` is the graph whose deviance needs a law, or null. With `for_tests`, other graphs are to
/// be tested against it later.
Variances variances_of(const DataView& data, const double* frequencies, const Design& design,
                       const Estimated& fit, const FitOptions& options, bool by_pair,
                       const Graph* tested, const Execution& execution, bool for_tests = false);

}  // namespace robfitcongraph
