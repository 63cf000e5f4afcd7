// A positive definite W to sweep from, when the scatter itself is singular or indefinite.
#pragma once

#include "robfitcongraph/execution.hpp"
#include "robfitcongraph/graph.hpp"

namespace robfitcongraph {

/// Raises the unit diagonal of `w` until it is positive definite, and lowers it again in steps that
/// keep it so. Before each step `centre` raises its determinant within the problem's constraints,
/// which makes room for the step; it returns false to give up. Returns whether the diagonal came
/// back to 1: if not, no matrix within the constraints is positive definite by more than a hair.
bool lower_onto_unit_diagonal(Matrix& w, const std::function<bool(Matrix&)>& centre);

/// A positive definite matrix that equals the correlations `r`, of at most this `rank`, on the
/// diagonal and the edges. Throws DataError if it finds none.
Matrix definite_completion(const Matrix& r, const Graph& graph, Index rank,
                           const Execution& execution);

/// Throws DataError unless the correlations of this clique are regular.
void check_clique(const Matrix& r, Indices clique, Index rank);

}  // namespace robfitcongraph
