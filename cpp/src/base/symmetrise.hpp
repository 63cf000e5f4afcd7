// Checking a given scatter matrix, in one pass.
#pragma once

#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

/// Writes the mean of the square matrix and its transpose. Returns false, perhaps half way, unless
/// all is finite, the diagonal is positive, no correlation exceeds `largest`, and the two differ by
/// at most `tol` in each.
bool symmetrise(const DataView& given, double tol, double largest, Eigen::Map<Matrix> mean);

}  // namespace robfitcongraph
