// Anderson acceleration of a fixed-point iteration x <- g(x) (Walker and Ni, 2011).
#pragma once

#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

/// Finds the affine combination of the last few residuals that is shortest, and proposes the same
/// combination of their images. It promises nothing: the caller must check each proposal.
class Anderson {
 public:
  /// Records g(x), and the residual g(x) - x on any fixed or slowly changing scale.
  void record(Vector image, Vector residual);

  /// Needs at least one record.
  Vector propose() const;
  void forget();

 private:
  static constexpr Index kDepth = 5;

  std::vector<Vector> images_, residuals_;                                        // Oldest first.
  Eigen::Matrix<double, kDepth, kDepth> products_ = decltype(products_)::Zero();  // Of residuals.
};

}  // namespace robfitcongraph
