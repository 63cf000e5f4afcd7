// A copy of a small table, in which equal rows are merged.
#pragma once

#include "robfitcongraph/reweight.hpp"

namespace robfitcongraph {

/// The rows that a fit reads, one in each column, in its units. Copies of a row are one row with a
/// larger frequency, so that they cannot vouch for each other. Those without a frequency come last.
struct DistinctRows {
  DistinctRows(const DataView& table, const Equations& equations);

  Eigen::ArrayXXd values, held;  // Both are 0 at a gap.
  Eigen::ArrayXd sizes;          // The number of values.
  Eigen::ArrayXd frequencies;    // Of the first rows, which are all that have any.
  Indices place_of_row;          // -1 for a row of the table that is dropped.
};

}  // namespace robfitcongraph
