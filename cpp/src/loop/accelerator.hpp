// Longer steps for the reweighting loop, and the safeguard that makes them harmless.
#pragma once

#include <optional>

#include "base/anderson.hpp"
#include "loop/iterate.hpp"

namespace robfitcongraph {

/// `image` less `current`: the location and then the lower triangle, on the correlation scale.
Vector residual_of(const Estimate& current, const Estimate& image);

/// Proposes over-relaxed Anderson steps. A proposal that lengthens the residual is dropped for the
/// plain step that it replaced, and each such setback earns a longer run of plain steps, which
/// always converge.
class Accelerator {
 public:
  /// Whether the point that has this residual was a proposal that made things worse.
  bool misled(const Vector& residual) const { return plain_step_ && !(residual.norm() <= norm_); }

  /// The plain step that the last proposal replaced.
  Iterate retreat();

  /// The next point: a proposal that is usable at `accuracy`, or else `image`. `stretch` is the
  /// over-relaxation.
  Iterate advance(const Estimate& current, Estimate image, Vector residual, double stretch,
                  Accuracy accuracy);

  /// For when the map itself changes.
  void forget();

 private:
  Anderson anderson_;
  std::optional<Estimate> plain_step_;
  double norm_ = kInfinity;
  int setbacks_ = 0, plain_steps_due_ = 0;
};

}  // namespace robfitcongraph
