// The influence of whole clusters of rows.
#pragma once

#include "inference/residuals.hpp"
#include "robfitcongraph/design.hpp"

namespace robfitcongraph {

/// The rows of each cluster, but for those with a gap or the frequency 0. No group is empty.
/// Without clusters, each row is a group.
std::vector<Indices> independent_groups(const DataView& data, const double* frequencies,
                                        const Design& design);

/// Sums over the groups. A group's part of the scatter is M, in units that make the whole the
/// identity, and D is M less the group's share of the identity.
struct GroupSums {
  explicit GroupSums(Index p) : squares(Matrix::Zero(p, p)) {}

  /// For each pair, in the lower triangle, the square of the total influence of a group's rows,
  /// divided by (1 - h)^2. The group's leverage h is tr D^3 / tr D^2.
  Matrix squares;
  double second = 0, third = 0;  ///< tr D^2 and tr D^3
};

GroupSums sum_groups(const DataView& data, const double* frequencies,
                     const std::vector<Indices>& groups, const Vector& shares,
                     const Residuals& residuals, const Execution& execution);

}  // namespace robfitcongraph
