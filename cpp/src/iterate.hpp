// A point of the reweighting loop.
#pragma once

#include <utility>

#include "robfitcongraph/cholesky.hpp"
#include "robfitcongraph/rows.hpp"

namespace robfitcongraph {

/// An estimate in robust units, with its factor.
struct Iterate {
  /// Single precision resolves a scatter only if no pivot is smaller than this.
  static constexpr double kRoughPivot = 1e-3;
  /// A variance this far below the column's robust one has collapsed.
  static constexpr double kCollapsed = 1e-40;

  explicit Iterate(Estimate from) : estimate(std::move(from)), factor(estimate.scatter) {}

  bool usable(Accuracy accuracy) const {
    return factor.regular() && estimate.scatter.diagonal().minCoeff() > kCollapsed &&
           (accuracy == Accuracy::exact || factor.smallest_pivot() > kRoughPivot);
  }

  Estimate estimate;
  Cholesky factor;
};

}  // namespace robfitcongraph
