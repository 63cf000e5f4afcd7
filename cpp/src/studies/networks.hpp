// The networks that a search finds in resamples of the rows.
#pragma once

#include <optional>

#include "robfitcongraph/stability.hpp"

namespace robfitcongraph {

/// The edges of a graph, as `Graph::pairs` lists them, and their fitted partial correlations.
struct Network {
  Pairs edges;
  std::vector<double> partials;
  Indices constant = {};  ///< The columns that do not vary in the resample, and so have no edges.
};

/// How a resample is drawn, and a network made of it.
struct Recipe {
  bool incomplete = false;  ///< As for `rows_in_memory`.
  FitOptions fit = {};
  SearchOptions search = {};
  double design_effect = 1;  ///< The size of each resample is divided by this.

  /// The share of the rows to draw without replacement. Without it, all are drawn with replacement.
  std::optional<double> kept = {};

  /// For SearchMethod::lasso, whether to keep the shrunken weights at the penalty of least EBIC.
  bool shrunken = false;

  /// Whether the search reads the scatter that suits it best, as the lasso's always does, and not
  /// that of the complete graph.
  bool own_scatter = false;

  /// If not empty, the `Evidence::pair_shares` of every resample.
  Matrix pair_shares = {};
};

/// Hands `take` the network of each resample on which an estimate exists and converged, in order.
void resample_networks(const DataView& data, const double* frequencies, const Recipe& recipe,
                       const Resampling& resampling, const Execution& execution,
                       const std::function<void(Network)>& take);

}  // namespace robfitcongraph
