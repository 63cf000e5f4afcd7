// Whether groups of rows share their partial correlations, by permuting the groups' labels.
#pragma once

#include "robfitcongraph/fit.hpp"
#include "robfitcongraph/resampling.hpp"

namespace robfitcongraph {

/// The rows of a unit have one label, and keep together. Labels are swapped only between the units
/// of a block. All three count from 0, and the first has an entry for each row.
struct Grouping {
  Indices unit_of_row, label_of_unit, block_of_unit;
};

/// Rows that each group has standardised by its own location and scales, unless they are ordinal.
struct PooledRows {
  DataView data;
  const double* survey_weights;  ///< On any scale, or null.
  bool incomplete;               ///< As for `rows_in_memory`.
  bool clustered;                ///< Whether the variances treat the units as clusters.
  bool by_pair;                  ///< Whether each edge gets its own variance factor.
};

/// An edge's statistic is Cochran's Q of Fisher's z in the groups: for two, the square of their
/// difference over its standard error. Vectors follow the tested `Graph::pairs`, and counts are of
/// the permutations that reached what was observed.
struct GroupTest {
  Vector statistics;
  Vector mean_statistics;  ///< Over the permutations.
  Vector reached;          ///< By the edge itself.
  Vector reached_by_any;   ///< By it or a weaker edge: Westfall and Young's (1993) step-down.
  /// Each group's sum of the absolute partial correlations, less what its own noise adds.
  Vector strengths = {};
  Index strength_reached = 0;
  Index succeeded = 0;
};

/// Each group is fitted under `graph`, which must hold the edges that are `tested`.
GroupTest compare_groups(const PooledRows& rows, const Grouping& grouping, const Graph& graph,
                         const Graph& tested, const FitOptions& options,
                         const Resampling& resampling, const Execution& execution);

}  // namespace robfitcongraph
