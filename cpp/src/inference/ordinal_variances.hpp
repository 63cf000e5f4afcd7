// How precise polychoric correlations are, from each row's influence on them.
#pragma once

#include <functional>

#include "estimators/ordinal.hpp"
#include "inference/variances.hpp"

namespace robfitcongraph {

/// The covariance of all the correlations has p^4 / 4 entries, so it is not found beyond this p.
constexpr Index kMostForCovariance = 80;

/// What a pass over the rows is asked.
struct InfluenceRequest {
  /// For each two levels, what a row that has both adds to their columns' correlation. It is laid
  /// out as `count_answers`.
  Matrix cells;
  Matrix precision;  ///< K, with its columns scaled by the inverse roots of its diagonal.
  bool covariance;   ///< Whether `InfluenceSums::covariance` is wanted.
};

/// Sums of squares and products over the independent units, which are rows or clusters.
struct InfluenceSums {
  InfluenceSums(Index p, bool with_covariance);

  /// Adds `other` to these sums, and leaves it at zero.
  void take(InfluenceSums& other);

  Matrix partials;  ///< Each partial correlation's variance, in the lower triangle.
  /// That of the correlations, in the order of `Graph::pairs`, in the lower triangle; or empty.
  Matrix covariance;
};

InfluenceSums sum_influence(const ItemRows& answers, const Design& design, const Levels& levels,
                            const InfluenceRequest& request, const Execution& execution);

/// For independent rows, wherever they lie. `pass` adds up `sum_influence` over them.
Variances ordinal_variances(const Estimated& fit, bool tested,
                            const std::function<InfluenceSums(const InfluenceRequest&)>& pass);

/// For rows in memory. If a graph is to be `tested`, it also finds the covariance.
Variances ordinal_variances(const ItemRows& answers, const Design& design, const Estimated& fit,
                            bool tested, const Execution& execution);

}  // namespace robfitcongraph
