// A scatter for rows that are too few for the M-estimate.
#pragma once

#include "robfitcongraph/reweight.hpp"

namespace robfitcongraph {

/// The weighted covariance of the rows, with the weights of the t fit of the empty graph. The
/// distances are that fit's, and `log_det` is NaN.
///
/// Those weights need only each column's location and variance, so a pass costs O(n p), and no
/// p x p matrix is factored. For n < 1 + p / df the likelihood is unbounded, and this is the local
/// solution that is reached from the medians. Throws DataError if it collapses.
Solution weigh_by_margins(const Equations& equations, const Stopping& stopping,
                          const Execution& execution);

/// The mean square of w r over its squared mean, for the marginal weights w and the distances r
/// from `estimate`; NaN if the rows keep their distances elsewhere.
double marginal_kurtosis(const Equations& equations, const Vector& marginal_distances,
                         const Estimate& estimate, const Execution& execution);

}  // namespace robfitcongraph
