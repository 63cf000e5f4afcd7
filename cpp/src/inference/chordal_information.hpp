// The variances of information.hpp for a chordal graph, in closed form.
//
// Its likelihood is that of its cliques less that of their separators, and so is the covariance of
// the estimate (Roverato and Whittaker, 1998). No information matrix is formed.
#pragma once

#include "robfitcongraph/execution.hpp"
#include "robfitcongraph/graph.hpp"

namespace robfitcongraph {

/// For each pair: the variance of its partial correlation if it is joined, and else no number to
/// use.
Matrix chordal_edge_variances(const Matrix& fitted, const std::vector<Clique>& cliques,
                              const Execution& execution);

/// For each pair, the variance of its residual. `w` is a correlation matrix.
Matrix chordal_residual_variances(const Matrix& w, const std::vector<Clique>& cliques,
                                  const Execution& execution);

}  // namespace robfitcongraph
