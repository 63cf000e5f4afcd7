// What chance explains of each variable, when only whole clusters of rows are independent.
#pragma once

#include "inference/regressions.hpp"
#include "robfitcongraph/design.hpp"

namespace robfitcongraph {

/// A cluster takes the place of a row. Its leverages are those in the direction of its residuals:
/// e' H e / e' e, for its own block H of the hat matrix.
RegressionSums sum_clusters(const DataView& data, const double* frequencies, const Design& design,
                            const Regressions& regressions, const Execution& execution);

}  // namespace robfitcongraph
