// Showing that the t M-estimate does not exist.
#pragma once

#include "robfitcongraph/rows.hpp"

namespace robfitcongraph {

/// The estimate exists when each affine subspace of dimension k < p holds less than
/// (df + k) / (df + p) of the rows (Kent and Tyler, 1991). Otherwise the scatter collapses onto
/// such a subspace, at times very slowly, and the rows in it get the smallest distances.
///
/// So the rows, nearest first, span a point, a line, a plane and so on. This counts the rows in
/// each, and throws DataError for the one that asks for the largest df, if any breaks the bound.
/// The count is exact: it never condemns data on which the estimate exists.
void check_concentration(const DataView& data, const double* frequencies, const Units& units,
                         const Vector& distances, double df, const Execution& execution);

/// For incomplete rows, the commonest case alone: a column that nearly always has its median.
void check_ties(const DataView& data, const double* frequencies, const Units& units, double df);

}  // namespace robfitcongraph
