// How often a search chooses each edge, over resamples of the rows.
#pragma once

#include "robfitcongraph/fit.hpp"
#include "robfitcongraph/resampling.hpp"
#include "robfitcongraph/search.hpp"

namespace robfitcongraph {

struct Stability {
  Matrix chosen;        ///< For each pair, the number of resamples whose graph joins it.
  Index succeeded = 0;  ///< The resamples on which an estimate exists and converged.
};

/// `incomplete` keeps the rows that lack values, as for `rows_in_memory`. The size of each
/// resample is divided by `design_effect`, as `PairFactors` gives it.
Stability edge_stability(const DataView& data, const double* frequencies, bool incomplete,
                         const FitOptions& fit_options, const SearchOptions& search_options,
                         const Resampling& resampling, const Execution& execution = {},
                         double design_effect = 1);

}  // namespace robfitcongraph
