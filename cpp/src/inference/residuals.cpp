#include "inference/residuals.hpp"

#include <algorithm>

#include "robfitcongraph/cholesky.hpp"
#include "robfitcongraph/data_error.hpp"

namespace robfitcongraph {

Matrix inverse_correlations(const Matrix& scatter) {
  const Cholesky factor(correlation(scatter));
  if (!factor.regular()) throw DataError(Cause::collinear_columns, dependent_columns(scatter));
  return factor.inverse();
}

Residuals::Residuals(const Estimate& estimate, double rows, WeightFunction weight_function)
    : weight(weight_function), n(rows) {
  const Index p = estimate.location.size();
  const Matrix k = inverse_correlations(estimate.scatter);
  inflation = k.diagonal();
  units = {estimate.location,
           estimate.scatter.diagonal().cwiseSqrt().cwiseQuotient(k.diagonal().cwiseSqrt())};
  precision = correlation(k);
  scatter = estimate.scatter.array() / (units.scale * units.scale.transpose()).array();

  // Among normal rows, weighed as fourth moments weigh them, this is the mean distance.
  const auto dimension = static_cast<double>(p);
  const double typical = (dimension + 4) * n / (n + 3);
  typical_leverage = std::min(typical * weight(typical, dimension) / n, kMostLeverage);

  // The moments of a pair cancel to about (1 - rho^2)^2 of their size.
  const double largest_rho = (precision - Matrix::Identity(p, p)).cwiseAbs().maxCoeff();
  well_conditioned = k.diagonal().maxCoeff() < 1e3 && largest_rho < 0.98;
}

}  // namespace robfitcongraph
