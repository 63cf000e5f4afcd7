// What a row contributes to the variance of each partial correlation.
#pragma once

#include "robfitcongraph/rows.hpp"

namespace robfitcongraph {

/// The inverse of a scatter's correlations. It throws DataError if they have none.
Matrix inverse_correlations(const Matrix& scatter);

/// The unconstrained estimate, in the units that give its precision K a unit diagonal. A row y then
/// has the standardised residuals e = K y, and its influence on the partial correlation rho = -K_ij
/// is in proportion to w (e_i e_j + rho (e_i^2 + e_j^2) / 2).
struct Residuals {
  /// `rows` is the sum of the frequencies.
  Residuals(const Estimate& estimate, double rows, WeightFunction weight_function);

  /// A row draws the fit towards itself, and hides part of its residuals. This restores the square
  /// of its influence, given phi = r w times its sampling weight: phi / n is its leverage. The
  /// small-sample laws allow for a typical row's already, so that row gets 1.
  template <class Array>
  Array allowance(const Array& phi) const {
    return ((1 - typical_leverage) / (1 - (phi / n).min(kMostLeverage))).square();
  }

  static constexpr double kMostLeverage = 0.95;

  Units units;
  Matrix precision, scatter;
  Vector inflation;  ///< The diagonal of the inverse correlations.
  WeightFunction weight;
  double n;
  double typical_leverage;
  bool well_conditioned;  ///< Whether single precision resolves the residuals and their moments.
};

}  // namespace robfitcongraph
