// Gaussian asymptotic variances under a graph, per row, from the Fisher information.
//
// The free parameters are the entries of the precision K on the diagonal and the edges, the set A;
// the q missing pairs are the set B. With Iss(M)[ij, kl] = M_ik M_jl + M_il M_jk, the information
// is Iss(W)[A, A] (Roverato and Whittaker, 1998). Iss(K) is the inverse of Iss(W), so each result
// also follows from Iss(K)[B, B], and the smaller of the two matrices is the one that is factored.
// On the complete graph that one is empty, which leaves the closed form. Without missing values
// each connected component is solved alone, and a chordal one in closed form.
#pragma once

#include "robfitcongraph/execution.hpp"
#include "robfitcongraph/graph.hpp"
#include "robfitcongraph/patterns.hpp"

namespace robfitcongraph {

/// The variance of each edge's fitted partial correlation, by the delta method. Pairs (i, j) have
/// i < j, and are sorted by i and then by j.
Vector edge_variances(const Matrix& fitted, const Graph& graph, const Patterns& patterns = {},
                      const Execution& execution = {});

/// The variance of each missing pair's residual, its observed correlation less the fitted one.
Vector residual_variances(const Matrix& fitted, const Graph& graph, const Patterns& patterns = {},
                          const Execution& execution = {});

/// What one of those will take, roughly.
struct InformationCost {
  Index side = 0;  ///< Of the largest matrix that is factored.
  double flops = 0;
};
InformationCost information_cost(const Graph& graph, bool of_edges, const Patterns& patterns = {});

}  // namespace robfitcongraph
