#include "robfitcongraph/fit.hpp"

#include "estimators/fitting.hpp"
#include "robfitcongraph/cholesky.hpp"

namespace robfitcongraph {

Fit fit_graph(const Rows& rows, const Graph& graph, const FitOptions& options,
              const Execution& execution) {
  return estimate({rows, &graph, options, execution});
}

Fit fit_for_lasso(const Rows& rows, const FitOptions& options, const Execution& execution) {
  return estimate({rows, nullptr, options, execution});
}

Fit fit_from_scatter(const Matrix& scatter, const Graph& graph, double n, const Stopping& stopping,
                     const Execution& execution) {
  return constrain_scatter(scatter, graph, n, stopping, execution);
}

Estimated constrain_scatter(const Matrix& scatter, const Graph& graph, double n,
                            const Stopping& stopping, const Execution& execution) {
  check_problem(scatter.cols(), &graph, stopping);
  require(scatter.rows() == scatter.cols() && scatter.allFinite() && scatter == scatter.transpose(),
          "the scatter matrix must be finite and symmetric");
  const Cholesky factor(scatter);
  const auto p = static_cast<double>(scatter.cols());
  if (!factor.regular() && (n > p || !(scatter.diagonal().minCoeff() > 0)))
    throw DataError(Cause::collinear_columns, dependent_columns(scatter));
  for (Index j = 0; j < scatter.cols(); ++j) {
    if (!std::isnormal(scatter(j, j))) throw DataError(Cause::out_of_range, {j});
  }
  Estimated fit;
  fit.unconstrained.scatter = scatter;
  fit.n = fit.pair_rows = n;
  fit.invertible = factor.regular();
  fit.marginal = !fit.invertible;
  plug_in(fit, factor.log_det(), rank_of(n, scatter.cols(), false), graph, stopping, execution);
  return fit;
}

}  // namespace robfitcongraph
