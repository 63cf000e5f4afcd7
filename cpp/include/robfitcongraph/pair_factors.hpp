// How precise each partial correlation is, when the data need not be elliptical.
#pragma once

#include "robfitcongraph/design.hpp"
#include "robfitcongraph/fit.hpp"

namespace robfitcongraph {

/// Each pair's variance, as a multiple of what `Fit::variance_factor` gives it. On independent
/// elliptical rows they all tend to 1. They do not depend on the graph.
struct PairFactors {
  Matrix intervals;  ///< Of the partial correlation.
  Matrix tests;      ///< Of the same, were it zero.

  double dof = 0;            ///< Student's degrees of freedom, for the noise in one factor.
  double design_effect = 1;  ///< How much the design raises the mean factor.
  double leverage = 0;       ///< How much it raises that of the rows or clusters that count most.
  Index clusters = 0;        ///< Those that hold a row of the fit; 0 without clusters.
  double allowance = 1;      ///< How much the allowance for the rows' leverages raises them.

  Vector kurtosis = {};  ///< The excess of each variable's weighted residuals, or 0 if it is less.
};

/// One more pass over the complete rows that gave `fit`, and a second for a design.
PairFactors pair_factors(const DataView& data, const double* frequencies, const Design& design,
                         const Fit& fit, const FitOptions& options = {},
                         const Execution& execution = {});

}  // namespace robfitcongraph
