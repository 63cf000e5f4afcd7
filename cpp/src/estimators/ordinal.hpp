// The correlations of the normal variables behind ordinal columns.
#pragma once

#include "estimators/estimator.hpp"
#include "estimators/polychoric.hpp"

namespace robfitcongraph {

/// Each pair's polychoric correlation, from the rows that have both.
struct Polychoric {
  Polychoric(Levels all_levels, Matrix all_counts, const Execution& execution);

  /// The counts of a column's levels.
  Vector margin(Index j) const {
    return counts.diagonal().segment(levels.first(j), levels.count(j));
  }

  /// The cells of the columns i > j.
  auto cells(Index i, Index j) const {
    return counts.block(levels.first(i), levels.first(j), levels.count(i), levels.count(j));
  }

  /// Whether some of the rows that were counted have gaps.
  bool incomplete() const;

  PairTable table(Index i, Index j) const { return {cells(i, j), thresholds[i], thresholds[j]}; }

  Levels levels;
  Matrix counts;  ///< As `count_answers` gives them.
  std::vector<Thresholds> thresholds;
  Matrix correlations;  ///< They need not be positive definite.
  double rows, pair_rows;
};

/// The matrix alone, for rows that may be too few for an estimate: a pair that says nothing gets 0.
Matrix pairwise_correlations(const ItemRows& answers, const Execution& execution);

/// What the estimator makes of the counts of rows that lie elsewhere. It has no distances.
Estimated estimate_from_counts(Levels levels, Matrix counts, const Graph* graph,
                               const Stopping& stopping, const Execution& execution);

}  // namespace robfitcongraph
