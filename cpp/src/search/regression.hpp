// One vertex's regression on its neighbours, and what it says about each move at that vertex.
#pragma once

#include <algorithm>

#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

/// The regression of j on the variables b, which have the fitted correlations W among themselves
/// and the data's, R, with j. Its storage serves one regression after another.
class VertexRegression {
 public:
  void solve(const Matrix& r, const Matrix& w, const Indices& b, Index j);

  /// Of j's residual.
  double variance() const { return variance_; }

  /// The correlations that j would have with all variables, were it independent of them given b.
  auto implied() const { return sums_.head(p_); }

  /// For each i, its residual variance given b without i.
  const Vector& spreads() const { return spreads_; }

  /// For each i outside b, R_ij less what is implied. For each in b, minus the precision K_ij.
  const Vector& signals() const { return signals_; }

  /// What the variance would be multiplied by, were i to join b or to leave it.
  double factor(Index i, bool joins) const {
    const double square = signals_(i) * signals_(i);
    return std::max(
        joins ? 1 - square / (variance_ * spreads_(i)) : 1 + square * variance_ * spreads_(i),
        1e-300);
  }

 private:
  template <int kPackets>
  void orthogonalise(Index k, Index top, double scale, double along);

  Index p_ = 0, stride_ = 0;
  double variance_ = 1;

  // Column k holds the covariances of all the variables with the k-th regressor's standardised
  // residual, and below them that residual's coefficients on b.
  Vector basis_;
  Vector sums_, squares_, overlaps_, spreads_, signals_;
};

/// The change of T that a move is expected to make, given its signal at either end and the product
/// of its spreads at both. It is exact if one set of neighbours separates the ends in a chordal
/// graph. On real data it is within a few percent, where the bound is off by 10% to 40%.
inline double forecast(bool adds, double signal, double spreads) {
  const double square = signal * signal;
  if (adds) return std::log(std::max(1 - square / spreads, 1e-12));
  return std::log(0.5 + std::sqrt(0.25 + square * spreads));
}

}  // namespace robfitcongraph
