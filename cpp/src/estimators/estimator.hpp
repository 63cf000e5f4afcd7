// The third seam: whatever turns rows into a scatter, and says how precise that is.
//
// A new estimator is a file that defines an `Estimator`, and its line in the list in estimate.cpp.
// What lies above this folder reads `Estimated`, and never asks which estimator made it.
#pragma once

#include <optional>

#include "robfitcongraph/fit.hpp"

namespace robfitcongraph {

/// What an estimator is asked.
struct Task {
  const Rows& rows;
  const Graph* graph;  ///< Null if only the scatter is wanted, for a lasso.
  const FitOptions& options;
  const Execution& execution;
};

/// A fit, and all that tests, searches and resamples need to know of how it was made.
struct Estimated : Fit {
  /// The number of rows behind a typical correlation.
  double pair_rows = 0;

  /// Whether gaps leave some correlations with fewer rows than others, as `patterns` says.
  bool uneven = false;

  /// Whether the scatter has an inverse, and the distances come from that. If not, they come from
  /// its diagonal, and there is neither a deviance nor a residual given all the other variables.
  bool invertible = true;

  /// Whether the location stays clear of a row that a resample draws several times.
  bool steady_location = true;

  /// Returns the scatter under the task's graph, given the unconstrained one of the same rows.
  Matrix (*constrain)(const Task& task, const Matrix& scatter) = nullptr;
};

/// Returns nothing if the task does not suit it. Throws DataError if no estimate exists.
using Estimator = std::optional<Estimated>(const Task& task);

/// Returns what the first estimator that suits the task makes of it.
Estimated estimate(const Task& task);

/// The same for a scatter of n rows that was estimated elsewhere.
Estimated constrain_scatter(const Matrix& scatter, const Graph& graph, double n,
                            const Stopping& stopping, const Execution& execution);

}  // namespace robfitcongraph
