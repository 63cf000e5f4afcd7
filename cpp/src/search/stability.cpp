#include "robfitcongraph/stability.hpp"

#include <mutex>

#include "inference/resample.hpp"

namespace robfitcongraph {

Stability edge_stability(const DataView& data, const double* frequencies, bool incomplete,
                         const FitOptions& fit_options, const SearchOptions& search_options,
                         const Resampling& resampling, const Execution& execution,
                         double design_effect) {
  require(!incomplete || resampling.design.simple(), "a design needs complete rows");
  const Graph complete = Graph::complete(data.columns);
  FitOptions options = fit_options;
  const auto fit_with = [&](const double* counts, const Execution& how) {
    const auto rows = rows_in_memory(data, counts, incomplete);
    return search_options.method == SearchMethod::lasso ? fit_for_lasso(*rows, options, how)
                                                        : fit_graph(*rows, complete, options, how);
  };
  const Fit whole = fit_with(frequencies, execution);
  const Population population(data, frequencies, resampling.design, whole.distances);
  // Among few rows, one that is drawn several times would pull a free location onto itself.
  if (whole.marginal && !std::isinf(options.df)) options.center = whole.unconstrained.location;

  Stability stability{Matrix::Zero(data.columns, data.columns)};
  std::mutex mutex;  // Counts are whole numbers, so the order in which they are added is no matter.
  run_resamples(resampling, execution, [&](Index, Random& random, const Execution& alone) {
    const Fit fit = fit_with(population.draw_frequencies(random).data(), alone);
    if (!fit.converged) return;
    // A marginal scatter fills the gaps, so every pair's correlation has the noise of n rows.
    const double n = fit.marginal ? fit.n : fit.effective_n(), s = fit.variance_factor;
    const Evidence evidence{
        fit.unconstrained.scatter, (std::isinf(fit_options.df) ? n : n / s) / design_effect,
        (fit_options.center ? n : n - 1) / s, fit.marginal ? Matrix() : pair_shares(fit.patterns)};
    const Mask chosen = select_graph(evidence, search_options, alone).adjacency;
    const std::lock_guard lock(mutex);
    stability.chosen += chosen.cast<double>();
    ++stability.succeeded;
  });
  return stability;
}

}  // namespace robfitcongraph
