#include "base/least_squares.hpp"

#include <algorithm>
#include <utility>

namespace robfitcongraph {
namespace {

/// A covariate that keeps less of its sum of squares is redundant, as in R's `lm`.
constexpr double kRedundant = 1e-14;

double inverse_or_zero(double x) { return x > 1e-290 ? 1 / x : 0; }

}  // namespace

LeastSquares::LeastSquares(const Covariates& covariates, Vector weights)
    : covariates_(covariates), weights_(std::move(weights)) {
  const Indices& groups = covariates.groups;
  const Index n = length(groups), k = covariates.values.cols();
  inverse_totals_.setZero(*std::max_element(groups.begin(), groups.end()) + 1);
  for (Index i = 0; i < n; ++i) inverse_totals_(groups[i]) += weights_(i);
  for (double& total : inverse_totals_) rank_ += (total = inverse_or_zero(total)) > 0;
  if (covariates.times.size() > 0) add_times();

  means_.resize(inverse_totals_.size(), k);
  basis_ = covariates.values;
  triangle_.setZero(k, k);
  for (Index c = 0; c < k; ++c) add_covariate(c);

  pulls_.resize(n);
  for (Index i = 0; i < n; ++i) pulls_(i) = inverse_totals_(groups[i]) > 0 ? pull(i, i) : kInfinity;
}

void LeastSquares::add_times() {
  const Indices& groups = covariates_.groups;
  Vector times = covariates_.times, squares = Vector::Zero(inverse_totals_.size());
  const Vector means = sweep_groups(times);
  for (Index i = 0; i < times.size(); ++i) squares(groups[i]) += weights_(i) * times(i) * times(i);
  for (Index g = 0; g < squares.size(); ++g) {
    const bool varies = squares(g) * inverse_totals_(g) > 1e-26 * means(g) * means(g);
    squares(g) = varies ? std::sqrt(inverse_or_zero(squares(g))) : 0;
    rank_ += varies;
  }
  for (Index i = 0; i < times.size(); ++i) times(i) *= squares(groups[i]);
  times_ = std::move(times);
}

void LeastSquares::add_covariate(Index k) {
  auto x = basis_.col(k);
  const double whole = weights_.dot(x.cwiseAbs2());
  means_.col(k) = sweep_groups(x);
  for (int pass = 0; pass < 2; ++pass)  // The second mends the rounding of the first.
    triangle_.col(k).head(k) += sweep_basis(x, k);
  const double left = weights_.dot(x.cwiseAbs2());
  if (left > kRedundant * whole) {
    x /= triangle_(k, k) = std::sqrt(left);
    ++rank_;
  } else {
    x.setZero();
  }
}

Vector LeastSquares::sweep_groups(Eigen::Ref<Vector> y) const {
  const Indices& groups = covariates_.groups;
  Vector means = Vector::Zero(inverse_totals_.size());
  for (Index i = 0; i < y.size(); ++i) means(groups[i]) += weights_(i) * y(i);
  means.array() *= inverse_totals_.array();
  for (Index i = 0; i < y.size(); ++i) y(i) -= means(groups[i]);
  if (times_.size() == 0) return means;

  Vector slopes = Vector::Zero(means.size());
  for (Index i = 0; i < y.size(); ++i) slopes(groups[i]) += weights_(i) * times_(i) * y(i);
  for (Index i = 0; i < y.size(); ++i) y(i) -= slopes(groups[i]) * times_(i);
  return means;
}

Vector LeastSquares::sweep_basis(Eigen::Ref<Vector> y, Index count) const {
  Vector along(count);
  for (Index c = 0; c < count; ++c) {
    along(c) = basis_.col(c).dot(weights_.cwiseProduct(y));
    y -= along(c) * basis_.col(c);
  }
  return along;
}

Vector LeastSquares::fit(Eigen::Ref<Vector> y) const {
  const Index groups = inverse_totals_.size(), k = basis_.cols();
  Vector coefficients(groups + k);
  auto intercepts = coefficients.head(groups);
  intercepts = sweep_groups(y);
  Vector along = sweep_basis(y, k);
  for (Index c = k - 1; c >= 0; --c) {
    const double slope = triangle_(c, c) > 0 ? along(c) / triangle_(c, c) : kNaN;
    coefficients(groups + c) = slope;
    if (std::isnan(slope)) continue;
    along -= slope * triangle_.col(c);
    intercepts -= slope * means_.col(c);
  }
  for (Index g = 0; g < groups; ++g) {
    if (inverse_totals_(g) == 0) intercepts(g) = kNaN;
  }
  return coefficients;
}

double LeastSquares::pull(Index row, Index other) const {
  const double trend = times_.size() > 0 ? times_(row) * times_(other) : 0;
  return inverse_totals_(covariates_.groups[row]) + trend + basis_.row(row).dot(basis_.row(other));
}

}  // namespace robfitcongraph
