// Checking a given scatter matrix, in one pass.
#pragma once

#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

/// Writes the mean of the square matrix and its transpose. Returns false, perhaps half way, unless
/// all is finite, the diagonal is positive, and the two differ by at most `tol` in each
/// correlation.
bool symmetrise(const DataView& given, double tol, Eigen::Map<Matrix> mean);

}  // namespace robfitcongraph
