// What one column alone says about its ordinary values.
#pragma once

#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

/// From all the values that are not NaN, so it does not depend on the order of the rows.
struct Margin {
  /// Throws DataError if the column is constant, infinite or out of range.
  Margin(const DataView& data, Index column);

  /// Whether the column is an item with few levels, and the value lies on its scale. However rare,
  /// such an answer cannot be told from a true one.
  bool on_scale(double value) const { return lowest <= value && value <= highest; }

  /// Whether a gap between its values means nothing: it is an item, or has a floor.
  bool coarse() const { return mostly_tied || !strays; }

  double median;
  double spread;  ///< 1.4826 times the median absolute deviation; of those above 0, if most are 0.
  bool mostly_tied;  ///< Whether half of the values or more are the median.
  double step = 0, lowest = kNaN, highest = kNaN;  ///< Of an item's scale.
  bool strays = true;                              ///< Whether any value is not `on_scale`.
};

/// Those of all the columns. The error for a constant column names every such column.
std::vector<Margin> margins_of(const DataView& data);

}  // namespace robfitcongraph
