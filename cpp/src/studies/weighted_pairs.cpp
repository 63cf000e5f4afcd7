#include "studies/weighted_pairs.hpp"

#include <algorithm>

#include "robfitcongraph/cholesky.hpp"

namespace robfitcongraph {

WeightedPairs::WeightedPairs(const DataView& pairs, const Timeline& timeline,
                             const TemporalOptions& options, const Execution& execution)
    : timeline_(timeline),
      options_(options),
      p_(pairs.columns / 2),
      covariates_(covariates_for(options.trend)),
      centring_(adjust(pairs, nullptr, false, covariates_, options.fit, execution)),
      weights_(centring_.residuals.col(0).array().isNaN().select(0.0, centring_.weights)),
      hat_(covariates_, weights_),
      spreads_(p_),
      earlier_(pairs.rows, p_),
      later_(pairs.rows, p_) {
  const Vector roots = weights_.cwiseSqrt();
  const auto weighted = [&](Index j) -> Vector {
    return (roots.array() > 0).select(centring_.residuals.col(j).cwiseProduct(roots), 0.0);
  };
  for (Index j = 0; j < p_; ++j) {
    later_.col(j) = weighted(p_ + j);
    spreads_(j) = later_.col(j).norm() / roots.norm();
    if (!std::isnormal(spreads_(j))) throw DataError(Cause::out_of_range, {j});
    later_.col(j) /= spreads_(j);
    earlier_.col(j) = weighted(j) / spreads_(j);
  }
}

Covariates WeightedPairs::covariates_for(Trend trend) const {
  const Index n = length(timeline_.people);
  Covariates covariates{options_.centred ? timeline_.people : Indices(n, 0), Matrix(n, 0), {}};
  if (trend == Trend::common) covariates.values = timeline_.times;
  if (trend == Trend::own) covariates.times = timeline_.times;
  return covariates;
}

Index WeightedPairs::part_of(Index pair) const {
  constexpr Index kMostParts = 128;
  const Index units = options_.clustered ? timeline_.people.back() + 1 : weights_.size();
  return (options_.clustered ? timeline_.people[pair] : pair) * std::min(units, kMostParts) / units;
}

std::vector<LagSums> WeightedPairs::parts(const Execution& execution) const {
  const Index n = weights_.size();
  std::vector<LagSums> all(part_of(n - 1) + 1, LagSums(p_));
  for (Index first = 0, end = 0; first < n; first = end) {
    execution.poll();
    LagSums& sums = all[part_of(first)];
    for (; end < n && part_of(end) == part_of(first); ++end) {
      if (const double w = weights_(end); w > 0) sums.kept += w * (1 - w * hat_.pulls()(end));
    }
    Matrix rows(end - first, 2 * p_);
    rows << earlier_.middleRows(first, end - first), later_.middleRows(first, end - first);
    sums.second = rows.transpose() * rows;
  }
  return all;
}

/// w e' K e for each pair, where K is the inverse of the noise.
Vector WeightedPairs::misfits(const Effects& fitted) const {
  const Matrix e = later_ - earlier_ * fitted.effects.transpose();
  const Matrix pulled = e * Cholesky(fitted.noise).inverse();
  return e.cwiseProduct(pulled).rowwise().sum();
}

void WeightedPairs::add_shared(std::vector<LagSums>& parts, const Effects& fitted) const {
  const Index n = weights_.size();
  // A large shock lowers the weights of the pairs that carry it on. Counting each by its length
  // allows for that, under normal and under heavy tails.
  Vector shocks = weights_;
  if (!std::isinf(options_.fit.df)) {
    const Vector kept =
        (weights_.array() > 0).select(1 - weights_.array() * hat_.pulls().array(), 1.0);
    shocks = (misfits(fitted).array() * weights_.array() / kept.array().max(1e-8)).max(0.0).sqrt();
    shocks *= weights_.dot(kept) / shocks.dot(kept);
  }
  for (Index s = 0; s < n; ++s) {
    Vector& shared = parts[part_of(s)].shared;
    for (Index t = s - 1; t >= 0 && timeline_.runs[t] == timeline_.runs[s]; --t) {
      const Index lag = timeline_.steps[s] - 1 - timeline_.steps[t];
      if (lag >= LagSums::kLags) break;
      shared(lag) += shocks(t) * weights_(s) * hat_.pull(s, t);
    }
  }
}

Matrix WeightedPairs::response(const LagSums& sums, const Effects& fitted) const {
  const auto p = static_cast<double>(p_);
  const Vector lost = (misfits(fitted) / (options_.fit.df + 2 * p)).cwiseMin(1.0) * (2 / p);
  const Matrix fixed = sums.second.topLeftCorner(p_, p_), bent = lost.asDiagonal() * earlier_;
  return Cholesky(fixed - earlier_.transpose() * bent).solve(fixed).transpose();
}

Vector WeightedPairs::share_of(Trend trend) const {
  const Covariates covariates = covariates_for(trend);
  const LeastSquares squares(covariates, weights_);
  const Vector gains = weights_.cwiseSqrt().cwiseMax(1e-150).cwiseInverse();
  Vector shares(p_);
  for (Index j = 0; j < p_; ++j) {
    Vector y = later_.col(j).cwiseProduct(gains);
    squares.fit(y);
    shares(j) = 1 - weights_.dot(y.cwiseAbs2()) / weights_.sum();
  }
  return shares;
}

Matrix WeightedPairs::residuals(const Matrix& effects) const {
  const Matrix earlier = centring_.residuals.leftCols(p_);
  return centring_.residuals.rightCols(p_) - earlier * effects.transpose();
}

}  // namespace robfitcongraph
