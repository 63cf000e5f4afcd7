// Rows so far out that their distance would overflow.
#pragma once

#include "robfitcongraph/data_error.hpp"
#include "rows/kernel_load.hpp"

namespace robfitcongraph {

/// A squared distance up to this leaves room for the products that follow.
template <class Scalar>
constexpr double kFarthest = std::is_same_v<Scalar, float> ? 1e24 : 1e280;

/// So does a value up to this.
template <class Scalar>
constexpr double kReach = std::is_same_v<Scalar, float> ? 1e8 : 1e120;

/// The centred row, pulled in along its ray until it is safely inside kFarthest. That far out, w y
/// y' depends on the direction alone and w y is nil, so the sums are unchanged. NaN stays NaN.
/// Throws for an infinite value, and if the row `must_stay`: the normal estimator's sums do depend
/// on the distance.
template <class Scalar>
Vector pulled_in(const DataView& data, Index row, const Centring& centring, bool must_stay) {
  constexpr double kHuge = 1e300;
  Vector y(data.columns);
  double largest = 0;
  Index where = 0;
  for (Index j = 0; j < data.columns; ++j) {
    if (std::isinf(data(row, j))) throw DataError(Cause::infinite_value, {j});
    y(j) = std::clamp(centring(data(row, j), j), -kHuge, kHuge);
    if (std::abs(y(j)) > largest) largest = std::abs(y(where = j));
  }
  if (largest <= kReach<Scalar>) return y;
  if (must_stay) throw DataError(Cause::out_of_range, {where});
  return y * (kReach<Scalar> / largest);
}

}  // namespace robfitcongraph
