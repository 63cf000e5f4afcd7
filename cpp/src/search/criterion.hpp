// What a search makes of an estimate.
#pragma once

#include <optional>

#include "estimators/estimator.hpp"
#include "robfitcongraph/search.hpp"

namespace robfitcongraph {

/// The n of the information criterion. The sample covariance has the classical one, whatever its
/// tails. Without `df` the variance factor was given, and always counts.
inline double criterion_size(double rows, double variance_factor, std::optional<double> df,
                             double design_effect) {
  return rows / ((df == kInfinity ? 1 : variance_factor) * design_effect);
}

inline Evidence evidence_for_search(const Estimated& fit, const FitOptions& options,
                                    double design_effect) {
  const double n = fit.pair_rows, s = fit.variance_factor;
  return {fit.unconstrained.scatter, criterion_size(n, s, options.df, design_effect),
          (options.center ? n : n - 1) / s, fit.uneven ? pair_shares(fit.patterns) : Matrix()};
}

}  // namespace robfitcongraph
