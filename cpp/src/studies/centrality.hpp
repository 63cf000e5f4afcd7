// How central each variable is to the shortest paths of a weighted network.
#pragma once

#include "robfitcongraph/execution.hpp"
#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

struct PathCentrality {
  Vector closeness;    ///< One over the sum of the distances to the others; 0 if any is cut off.
  Vector betweenness;  ///< The shortest paths that pass through, between ordered pairs.
};

/// An edge has the length 1 / |weight|, and the diagonal is ignored. It is Brandes's (2001) method.
PathCentrality path_centrality(const Matrix& weights, const Execution& execution);

}  // namespace robfitcongraph
