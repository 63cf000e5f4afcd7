// What follows for a graph's fit from the covariance of the correlations that it was fitted to.
//
// `fitted` is that fit, with a unit diagonal. `covariance` follows the order of `Graph::pairs` of
// the complete graph. The notation is that of information.hpp, and E is the set of the edges.
#pragma once

#include "robfitcongraph/graph.hpp"

namespace robfitcongraph {

/// The variance of each edge's fitted partial correlation, or of each missing pair's residual.
Vector propagated_variances(bool of_edges, const Matrix& fitted, const Graph& graph,
                            const Matrix& covariance);

/// T is about a sum of squared standard normal values with these sums of their weights.
struct QuadraticForm {
  double weights;  ///< Satorra and Bentler's (1994) tr(U Gamma), over n.
  double squares;  ///< tr(U Gamma)^2, over n^2.
};

/// For T of `smaller` less T of `larger`, at the fit of the smaller.
QuadraticForm deviance_form(const Matrix& fitted, const Graph& smaller, const Graph& larger,
                            const Matrix& covariance);

}  // namespace robfitcongraph
