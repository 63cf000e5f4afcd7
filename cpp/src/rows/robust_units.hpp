// A robust origin and scale for each column.
#pragma once

#include "robfitcongraph/rows.hpp"

namespace robfitcongraph {

/// What a NaN takes out with it.
enum class Gaps { skip_row, skip_cell };

/// The median, and 1.4826 times the median of the absolute deviations that are not zero, so that
/// ties cannot give a zero scale. They mostly just start the loop, so evenly spaced rows stand in
/// for a table that is longer than `whole`. Throws DataError for too few rows, or a column that is
/// constant or out of range.
Units robust_units(const DataView& data, const double* frequencies, Gaps gaps, Index whole = 256);

}  // namespace robfitcongraph
