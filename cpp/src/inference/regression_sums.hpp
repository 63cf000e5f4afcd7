// What chance explains of each variable: one pass over the rows, for one graph.
#pragma once

#include "inference/regressions.hpp"
#include "robfitcongraph/design.hpp"

namespace robfitcongraph {

/// Sampling weights multiply a row's weight, where frequencies repeat the row. A row with a gap is
/// left out, unless the estimate is EM's: a gap then counts as its conditional mean.
RegressionSums sum_regressions(const DataView& data, const double* frequencies,
                               const Design& design, const Regressions& regressions,
                               const Execution& execution);

}  // namespace robfitcongraph
