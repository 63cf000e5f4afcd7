// One plain step of the reweighting loop: constrain, weigh the rows, and average.
#pragma once

#include <optional>

#include "loop/iterate.hpp"
#include "robfitcongraph/reweight.hpp"

namespace robfitcongraph {

/// The right-hand sides of the equations, before the constraint. The sums were taken about the old
/// location, and are corrected here for its move. From diagonal sums the scatter is one column.
Estimate image_of(const Equations& equations, const Vector& location, const Sums& sums);

/// What one pass over the rows makes of the current point.
struct PlainStep {
  std::optional<Iterate> constrained;  ///< What set the weights, if not the current point itself.
  Sums sums;
  Estimate image;
  Vector residual;  ///< From the current point to `image`, on the correlation scale.
  double change;    ///< Its largest entry.
};

/// An exact pass also writes `distances`. `rough_scatter` is as in `Pass`.
PlainStep plain_step(const Equations& equations, const Iterate& current, Accuracy accuracy,
                     bool rough_scatter, Vector& distances, const Execution& execution);

/// Whether the step moves no entry, and no conditional standard deviation, by more than `tol`. The
/// entries alone cannot show a scatter that is still flattening along a combination of columns.
bool settled(const Iterate& current, const PlainStep& step, double tol);

}  // namespace robfitcongraph
