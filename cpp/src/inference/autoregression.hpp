// The lagged effects that weighted pairs of rows give, and their variances. docs/methods.md derives
// the correction for short series.
#pragma once

#include "robfitcongraph/execution.hpp"
#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

/// Sums over centred pairs (z, y), where y follows z. They add up over the parts of a study.
struct LagSums {
  /// A dependence that lasts longer leaves the means of short series nothing to correct.
  static constexpr Index kLags = 64;

  explicit LagSums(Index p) : second(Matrix::Zero(2 * p, 2 * p)), shared(Vector::Zero(kLags)) {}

  Matrix second;    ///< w (z, y) (z, y)'
  double kept = 0;  ///< w (1 - h), for the leverage h of the centring.

  /// For each lag, w w' times the entry of the hat matrix, over the pairs whose z comes that many
  /// steps after another's y. That is how much centring mixes shocks into the predictors.
  Vector shared;
};

struct Effects {
  Matrix effects;  ///< B, in y = B z + e.
  Matrix noise;    ///< The scatter of e.
  int steps;       ///< That led from least squares to B.
  double change;   ///< The most that another would change an effect by.
};

/// Solves sum w e z' = -noise sum_l shared_l B'^l, whose right side is the left's mean. Without
/// `shared` that is least squares. In a small sample there may be no root, so the iteration ends
/// where it comes nearest. The scatter of z must be regular.
Effects solve_effects(const LagSums& sums, int most_steps = 30);

struct Jackknife {
  Matrix variances;  ///< Of each effect.

  /// After centring, the residuals are not orthogonal to z, so an error in B moves their scatter.
  /// This is how much that raises the variance of its shape.
  double noise_factor;
};

/// Leaves out each of the `parts` of `whole` in turn. The weights are held fixed, and `response` is
/// what their change would multiply a change of B by.
Jackknife jackknife(const LagSums& whole, const std::vector<LagSums>& parts, const Effects& fitted,
                    const Matrix& response, const Execution& execution);

}  // namespace robfitcongraph
