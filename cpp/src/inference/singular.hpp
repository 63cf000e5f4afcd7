// Inference from a scatter that may be singular, where nothing can be given all the other
// variables.
#pragma once

#include "robfitcongraph/design.hpp"
#include "robfitcongraph/fit.hpp"

namespace robfitcongraph {

/// Column j holds the partial correlations of j with the others, given its neighbours. A missing
/// pair has one entry, in the column of its end with fewer neighbours, or else with the smaller
/// residual variance. All other entries are NaN, and so are those whose regressions are singular.
Matrix missing_partials(const Matrix& scatter, const Graph& graph, const Execution& execution);

/// How much the design raises the variances of the correlations, on average, if the weights
/// come from the columns one by one.
double mean_design_effect(const DataView& data, const double* frequencies, const Design& design,
                          const Fit& fit, WeightFunction weight, const Execution& execution);

}  // namespace robfitcongraph
