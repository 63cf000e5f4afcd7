// The only thing in which the t, Tyler and normal estimators differ.
#pragma once

#include <algorithm>
#include <cmath>

namespace robfitcongraph {

/// w(r) = (df + p) / (df + r), for a row of p values at the squared distance r.
/// df = infinity gives the normal estimator, w = 1, and df = 0 gives Tyler's, w = p / r.
/// The members take numbers or Eigen arrays.
class WeightFunction {
 public:
  explicit WeightFunction(double df) : df_(df), inverse_df_(1 / std::max(df, kLeastDf)) {}

  double df() const { return df_; }
  bool normal() const { return std::isinf(df_); }
  bool tyler() const { return df_ == 0; }

  template <class R, class P>
  auto operator()(const R& r, const P& p) const {
    return (1 + inverse_df_ * p) / (1 + inverse_df_ * r);
  }

  /// r phi'(r), where phi(r) = r w(r), given phi and w.
  template <class Phi, class W, class P>
  auto slope(const Phi& phi, const W& w, const P& p) const {
    return phi * w / (1 + inverse_df_ * p);
  }

  /// The function of r whose derivative is w: -2 log density, up to a constant.
  double loss(double r, double p) const {
    return normal() ? r : (df_ + p) * std::log1p(inverse_df_ * r);
  }

 private:
  /// Keeps Tyler's weight finite for a row that lies exactly at the location.
  static constexpr double kLeastDf = 1e-14;

  double df_, inverse_df_;
};

}  // namespace robfitcongraph
