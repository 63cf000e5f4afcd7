// Judging the lasso's penalties by the likelihood of rows that were held out.
#pragma once

#include "robfitcongraph/lasso.hpp"
#include "robfitcongraph/weight_function.hpp"

namespace robfitcongraph {

struct Fold {
  Estimate trained;  ///< Unconstrained.
  Matrix held_out;   ///< One row in each column. NaN marks a gap.
  Vector shares;     ///< Of each such row in the fold's mean.
};

struct PenaltyGrid {
  std::vector<double> penalties;  ///< From the largest down.
  Matrix multiples;               ///< As `LassoOptions::multiples`.
  bool may_stop;                  ///< Whether to stop once the mean score has clearly turned.
};

/// Returns each fold's mean log likelihood, without the t law's constant, in a row for each
/// penalty that was tried. The folds go down their paths side by side, each from its last solution.
Matrix validate_penalties(const std::vector<Fold>& folds, const PenaltyGrid& grid,
                          WeightFunction weight, const Stopping& stopping,
                          const Execution& execution);

}  // namespace robfitcongraph
