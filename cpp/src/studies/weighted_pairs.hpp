// Each row beside the one before it, centred and weighted.
#pragma once

#include "inference/autoregression.hpp"
#include "studies/adjustment.hpp"
#include "studies/temporal.hpp"

namespace robfitcongraph {

/// The weights are those of both rows together, so they bound a wild row as a response and as a
/// predictor. Effects and sums are in units of `spreads`.
class WeightedPairs {
 public:
  WeightedPairs(const DataView& pairs, const Timeline& timeline, const TemporalOptions& options,
                const Execution& execution);

  const Adjustment& centring() const { return centring_; }
  const Vector& spreads() const { return spreads_; }
  double count() const { return static_cast<double>((weights_.array() > 0).count()); }

  /// The sums of each part that the jackknife leaves out: neighbouring people, or pairs. Their
  /// `shared` is 0.
  std::vector<LagSums> parts(const Execution& execution) const;

  /// Sets each part's `shared`. Under t weights, the size of a shock under `fitted` counts too.
  void add_shared(std::vector<LagSums>& parts, const Effects& fitted) const;

  /// A larger residual lowers its own weight, so the equations are flatter in B than those of least
  /// squares. Returns what that multiplies a change of B by, from the right.
  Matrix response(const LagSums& sums, const Effects& fitted) const;

  /// The means, with such a trend.
  Covariates covariates_for(Trend trend) const;

  /// The share of each variable's scatter that these explain, in the half where that is larger.
  Vector share_of(const Covariates& covariates) const;

  /// y - B z, in the units of the data.
  Matrix residuals(const Matrix& effects) const;

 private:
  Covariates with_phases(Covariates covariates) const;
  double overnight_share(const DataView& pairs) const;
  Index part_of(Index pair) const;
  Vector misfits(const Effects& fitted) const;

  const Timeline& timeline_;
  const TemporalOptions& options_;
  Index p_;
  Covariates covariates_;
  Adjustment centring_;
  Vector weights_;  // 0 for a pair that its centring fits exactly.
  LeastSquares hat_;
  Vector spreads_;
  Matrix earlier_, later_;  // Times the roots of the weights.
  double overnight_ = 0;    // The share of the dependence that outlasts a night.
};

}  // namespace robfitcongraph
