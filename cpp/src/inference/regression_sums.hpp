// What chance explains of each variable: one pass over the rows, for one graph.
#pragma once

#include "inference/regressions.hpp"
#include "robfitcongraph/design.hpp"

namespace robfitcongraph {

/// Sampling weights multiply a row's weight, where frequencies repeat the row. A row with a gap is
/// left out, unless the estimate is of `incomplete` rows: a gap then counts as its conditional
/// mean. Single precision serves if `accuracy` and the data allow it.
RegressionSums sum_regressions(const DataView& data, const double* frequencies,
                               const Design& design, bool incomplete,
                               const Regressions& regressions, Accuracy accuracy,
                               const Execution& execution);

}  // namespace robfitcongraph
