// The influence of whole clusters of rows.
#pragma once

#include "inference/residuals.hpp"
#include "robfitcongraph/design.hpp"
#include "rows/block_pass.hpp"

namespace robfitcongraph {

/// The rows of each cluster, but for those with the frequency 0 or a gap; if they may be
/// `incomplete`, with nothing but gaps. No group is empty. Without clusters, each row is a group.
std::vector<Indices> independent_groups(const DataView& data, const double* frequencies,
                                        const Design& design, bool incomplete = false);

/// Each group's share of the frequencies.
inline Vector shares_of(const std::vector<Indices>& groups, const double* frequencies) {
  Vector shares = Vector::Zero(length(groups));
  for (Index g = 0; g < shares.size(); ++g) {
    for (Index i : groups[g]) shares(g) += frequencies ? frequencies[i] : 1;
  }
  return shares / shares.sum();
}

/// How far the groups that count most lie above one of n rows, in their leverage on p variables.
inline double excess_leverage(const Vector& shares, double n, Index p) {
  return (shares.array().cube().sum() / shares.squaredNorm() - 1 / n) * static_cast<double>(p);
}

/// Kish's effective number of the groups with these shares.
inline double effective_count(const Vector& shares) {
  return shares.sum() * shares.sum() / shares.squaredNorm();
}

/// Calls `add(worker, group, alone)` for each of `count` groups, on copies of `first`, and adds up
/// their `sums`. A task has about as many rows as one of the loop's, so the result does not depend
/// on the threads.
template <class Worker, class Add>
auto sum_over_groups(const DataView& data, Index count, const Execution& all_threads,
                     const Worker& first, Add add) {
  const Index span = divide_up(blocks_per_task(data.columns) * kBlockRows * count, data.rows);
  const Index tasks = divide_up(count, std::max<Index>(span, 1));
  const Execution execution =
      paid_for(8. * static_cast<double>(data.rows * row_flops(data.columns)), all_threads);

  auto total = first.sums;
  std::vector<Worker> workers(worker_count(tasks, execution), first);
  run_tasks(
      tasks, execution,
      [&](Index task, int k, const Execution& alone) {
        for (Index g = task * span; g < std::min(count, (task + 1) * span); ++g)
          add(workers[k], g, alone);
      },
      [&](int k) { total.take(workers[k].sums); });
  return total;
}

/// Sums over the groups. A group's part of the scatter is M, in units that make the whole the
/// identity, and D is M less the group's share of the identity.
struct GroupSums {
  explicit GroupSums(Index p) : squares(Matrix::Zero(p, p)) {}

  /// Adds `other` to these sums, and leaves it at zero.
  void take(GroupSums& other);

  /// For each pair, in the lower triangle, the square of the total influence of a group's rows,
  /// divided by (1 - h)^2. The group's leverage h is tr D^3 / tr D^2.
  Matrix squares;
  double second = 0, third = 0;  ///< tr D^2 and tr D^3
};

GroupSums sum_groups(const DataView& data, const double* frequencies,
                     const std::vector<Indices>& groups, const Vector& shares,
                     const Residuals& residuals, const Execution& execution);

}  // namespace robfitcongraph
