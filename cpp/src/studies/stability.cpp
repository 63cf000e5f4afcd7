#include "robfitcongraph/stability.hpp"

#include "studies/networks.hpp"

namespace robfitcongraph {

Stability edge_stability(const DataView& data, const double* frequencies, bool incomplete,
                         const FitOptions& fit_options, const SearchOptions& search_options,
                         const Resampling& resampling, const Execution& execution,
                         double design_effect) {
  Stability stability{Matrix::Zero(data.columns, data.columns)};
  resample_networks(data, frequencies, {incomplete, fit_options, search_options, design_effect},
                    resampling, execution, [&](const Network& network) {
                      for (const auto& [i, j] : network.edges)
                        stability.chosen(i, j) = ++stability.chosen(j, i);
                      ++stability.succeeded;
                    });
  return stability;
}

}  // namespace robfitcongraph
