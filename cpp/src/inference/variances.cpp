#include "inference/variances.hpp"

#include "inference/ordinal_variances.hpp"
#include "inference/regression_sums.hpp"
#include "inference/sandwich.hpp"
#include "inference/singular.hpp"

namespace robfitcongraph {

Variances variances_of(const DataView& data, const double* frequencies, const Design& design,
                       const Estimated& fit, const FitOptions& options, bool by_pair,
                       const Graph* tested, const Execution& execution, bool for_tests) {
  if (fit.polychoric) {
    if (!by_pair) return {};
    const ItemRows answers{data, frequencies, fit.polychoric->incomplete()};
    return ordinal_variances(answers, design, fit,
                             tested && (for_tests || tested->missing_edges() > 0), execution);
  }
  Variances found;
  if (fit.marginal) {
    if (!design.simple()) {
      found.design_effect =
          mean_design_effect(data, frequencies, design, fit, WeightFunction(options.df), execution);
    }
    return found;
  }
  Vector inflation;
  if (by_pair && !fit.uneven) {
    const Residuals residuals(fit.unconstrained, fit.n, WeightFunction(options.df));
    found.pairs =
        pair_factors(data, frequencies, design, residuals, options.stopping.tol, execution);
    inflation = residuals.inflation;
  }
  if (tested && tested->missing_edges() > 0) {
    if (!found.pairs) inflation = inverse_correlations(fit.unconstrained.scatter).diagonal();
    const Regressions regressions(fit.unconstrained, fit.n, fit.uneven, options, *tested,
                                  inflation);
    found.order = regressions.order;
    found.regression_sums =
        sum_regressions(data, frequencies, design, regressions, execution).values;
  }
  return found;
}

}  // namespace robfitcongraph
