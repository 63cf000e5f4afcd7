// The tails of each column by itself.
#pragma once

#include "robfitcongraph/rows.hpp"

namespace robfitcongraph {

/// Two rows, which add up over the parts of a table: each column's sums of w y^2 and of its square,
/// for y in `units`. A row with a gap is left out, unless the rows are `incomplete`. Null `weights`
/// are all 1.
Matrix even_moments(const DataView& data, const double* frequencies, bool incomplete,
                    const Units& units, const double* weights);

}  // namespace robfitcongraph
