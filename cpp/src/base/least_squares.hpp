// Weighted least squares, with a mean for each of any number of groups.
#pragma once

#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

/// What the rows are regressed on. All values are finite.
struct Covariates {
  Indices groups;  ///< Each row's, from 0 up. One group gives the usual intercept.
  Matrix values;   ///< A column for each slope that all the groups share.
  Vector times;    ///< Empty, or a covariate on which each group has a slope of its own.
};

/// The groups are swept out of every column, so they cost no matrix (Frisch and Waugh, 1933). What
/// is left of the other covariates is made orthonormal by Gram and Schmidt's method.
class LeastSquares {
 public:
  /// The covariates must outlive this object.
  LeastSquares(const Covariates& covariates, Vector weights);

  /// Replaces `y` by its residuals. Returns the groups' intercepts, and then the shared slopes.
  /// That of a group without weight is NaN, and so is that of a covariate that the earlier ones
  /// explain.
  Vector fit(Eigen::Ref<Vector> y) const;

  /// The entry of the hat matrix for two rows of one group, over the weight of the second.
  double pull(Index row, Index other) const;

  /// A row's leverage over its weight; infinite if its group has no weight.
  const Vector& pulls() const { return pulls_; }

  /// The number of coefficients that are not NaN, with the groups' own slopes.
  Index rank() const { return rank_; }

 private:
  /// Takes each group's mean, and its trend, out of `y`. Returns the means.
  Vector sweep_groups(Eigen::Ref<Vector> y) const;
  /// Takes the first `count` columns of the basis out of `y`. Returns how much of each it held.
  Vector sweep_basis(Eigen::Ref<Vector> y, Index count) const;
  void add_times();
  void add_covariate(Index k);

  const Covariates& covariates_;
  Vector weights_;
  Vector inverse_totals_;  // Of each group's weights, or 0.
  Vector times_;           // Centred, and of unit length, within each group.
  Matrix means_;           // Of each covariate, in each group.
  Matrix basis_;           // A redundant covariate has a column of zeros.
  Matrix triangle_;        // The swept covariates are the basis times this.
  Vector pulls_;
  Index rank_ = 0;
};

}  // namespace robfitcongraph
