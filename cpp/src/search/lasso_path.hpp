// Walking down the lasso's path.
#pragma once

#include "constraint/lasso_solver.hpp"
#include "robfitcongraph/lasso.hpp"
#include "robfitcongraph/search.hpp"

namespace robfitcongraph {

/// Calls `visit` with each penalty's solution, until it returns false or a penalty has none. It may
/// change `stopping` for the next.
void walk_path(LassoSolver& solver, const Stopping& stopping, std::atomic<Index>* done,
               const std::function<bool(double penalty, const LassoSolution&)>& visit);

/// As `LassoOptions::multiples`. A pair that fewer rows inform has a noisier correlation, and gets
/// a wider box.
Matrix multiples_for(const Evidence& evidence, const SearchOptions& options);

/// The pairs that `precision` joins, and those that are `required`.
Graph support_of(const SparseMatrix& precision, const Mask& required);

/// `select_graph` by SearchMethod::lasso.
Selection select_on_path(const Evidence& evidence, const SearchOptions& options,
                         const Execution& execution);

}  // namespace robfitcongraph
