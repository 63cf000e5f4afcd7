// Which values the rows of an incomplete table hold.
#pragma once

#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

/// Empty if every row is complete.
struct Patterns {
  Mask observed;  ///< One column per pattern.
  Vector shares;  ///< The number of rows that have each, over `effective_n`.

  /// The mean, over the pairs of columns, of the number of rows that have both.
  double effective_n = 0;

  bool empty() const { return shares.size() == 0; }

  /// The columns that pattern k lacks.
  Indices gaps(Index k) const {
    Indices columns;
    for (Index j = 0; j < observed.rows(); ++j) {
      if (!observed(j, k)) columns.push_back(j);
    }
    return columns;
  }
};

/// For each pair of columns, the number of rows that inform its partial correlation, over
/// `effective_n`. Empty if the patterns are.
Matrix pair_shares(const Patterns& patterns);

}  // namespace robfitcongraph
