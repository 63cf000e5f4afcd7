// The distribution of the plug-in deviance when the graph is true, by simulation.
#pragma once

#include "robfitcongraph/fit.hpp"
#include "robfitcongraph/resampling.hpp"

namespace robfitcongraph {

enum class Bootstrap {
  /// Radii drawn from those of the data, uniform directions, and the fitted scatter.
  elliptical,
  /// The rows themselves, transformed to have the fitted scatter (Bollen and Stine, 1992). It
  /// keeps their skewness, and needs more of them.
  rows,
};

/// One deviance for each seed; NaN where no estimate exists, or the fit did not converge.
Vector bootstrap_deviances(const DataView& data, const double* frequencies, const Graph& graph,
                           Bootstrap method, const Resampling& resampling, FitOptions options = {},
                           const Execution& execution = {});

}  // namespace robfitcongraph
