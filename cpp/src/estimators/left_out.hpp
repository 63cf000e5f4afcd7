// Weights for rows that are too few for the M-estimate. docs/methods.md gives the method.
#pragma once

#include "robfitcongraph/reweight.hpp"

namespace robfitcongraph {

struct LeftOut {
  Solution solution;    ///< Its scatter may be singular, and its sums hold only the scalars.
  double distance_dof;  ///< On normal data the distances are about a multiple of this chi-square.
};

/// Weighs each row by its distance from the mean and the shrunken scatter of the other rows, and
/// returns their covariance under those weights. `table` is that of the equations' rows.
LeftOut weigh_left_out(const DataView& table, const Equations& equations, const Stopping& stopping,
                       const Execution& execution);

}  // namespace robfitcongraph
