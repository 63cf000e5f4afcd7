// Fitting.
#include "base/symmetrise.hpp"
#include "gil.hpp"
#include "inference/few_rows.hpp"
#include "inference/regression_sums.hpp"
#include "robfitcongraph/cholesky.hpp"
#include "robfitcongraph/constrained_fit.hpp"

namespace robfitcongraph::bindings {

py::list to_list(const Findings& findings) {
  py::list all;
  for (const auto& [kind, columns, value, share, size] : findings) {
    all.append(record_of("kind"_a = kind, "columns"_a = columns, "value"_a = value,
                         "share"_a = share, "size"_a = size));
  }
  return all;
}

py::dict to_dict(Fit fit, const Findings& findings, std::optional<PairFactors> factors,
                 double design_effect) {
  const double effective_n = fit.effective_n();
  py::object patterns = py::none();
  if (!fit.patterns.empty()) {
    patterns = record_of("observed"_a = std::move(fit.patterns.observed),
                         "shares"_a = std::move(fit.patterns.shares));
  }
  py::object pairs = py::none();
  if (factors) {
    pairs = record_of("intervals"_a = std::move(factors->intervals),
                      "tests"_a = std::move(factors->tests), "dof"_a = factors->dof,
                      "design_effect"_a = factors->design_effect, "leverage"_a = factors->leverage,
                      "clusters"_a = factors->clusters, "allowance"_a = factors->allowance);
  }
  return record_of("location"_a = std::move(fit.estimate.location),
                   "scatter"_a = std::move(fit.estimate.scatter),
                   "unconstrained"_a = std::move(fit.unconstrained.scatter),
                   "unconstrained_location"_a = std::move(fit.unconstrained.location),
                   "residual"_a = std::move(fit.residual), "distances"_a = std::move(fit.distances),
                   "n"_a = fit.n, "effective_n"_a = effective_n, "patterns"_a = patterns,
                   "pair_factors"_a = pairs, "regressions"_a = py::none(),
                   "dropped"_a = fit.dropped, "deviance"_a = fit.deviance,
                   "log_det_ratio"_a = fit.log_det_ratio, "variance_factor"_a = fit.variance_factor,
                   "curvature"_a = fit.curvature, "passes"_a = fit.passes, "sweeps"_a = fit.sweeps,
                   "converged"_a = fit.converged, "marginal"_a = fit.marginal,
                   "marginal_effect"_a = design_effect, "findings"_a = to_list(findings));
}

Fit fit_rows(const Rows& rows, std::optional<Mask> adjacency, const FitOptions& options,
             const Execution& execution) {
  if (!adjacency) return fit_for_lasso(rows, options, execution);
  return fit_graph(rows, Graph(std::move(*adjacency)), options, execution);
}

void bind_fit(py::module_& module) {
  module.def("fit_graph", [](const py::handle& given_rows, std::optional<Mask> adjacency,
                             const py::handle& given_options, int threads) {
    const GivenRows rows(given_rows);
    const FitOptions options = fit_options_of(given_options);
    const bool by_pair = field<bool>(given_options, "by_pair");
    const bool by_graph = field<bool>(given_options, "by_graph");
    std::optional<Regressions> regressions;
    Matrix sums;
    std::optional<PairFactors> factors;
    double design_effect = 1;
    Findings findings;
    Fit fit = without_gil([&] {
      const Execution execution = interruptible(threads);
      Fit found = fit_rows(*rows_in_memory(rows.data, rows.frequencies, rows.incomplete), adjacency,
                           options, execution);
      const WeightFunction weight(options.df);
      if (found.marginal) {
        design_effect = marginal_design_effect(rows.data, rows.frequencies, rows.design, found,
                                               weight, execution);
      } else if (by_pair) {
        factors = pair_factors(rows.data, rows.frequencies, rows.design, found, options, execution);
      }
      if (by_graph && adjacency && !found.marginal) {
        const Graph graph(std::move(*adjacency));
        const Estimate& free = found.unconstrained;
        const Matrix k = standardised_precision(free.scatter, Graph::complete(graph.size()));
        regressions.emplace(free, found.n, rows.incomplete, options, graph, k.diagonal());
        sums = sum_regressions(rows.data, rows.frequencies, rows.design, *regressions, execution)
                   .values;
      }
      findings = inspect_rows({rows.data, rows.frequencies, rows.design, found.unconstrained,
                               found.distances, weight, rows.incomplete, found.marginal});
      for (Finding& group : inspect_scatter(found.unconstrained.scatter, found.effective_n()))
        findings.push_back(std::move(group));
      return found;
    });
    py::dict record = to_dict(std::move(fit), findings, std::move(factors), design_effect);
    if (regressions) {
      record[interned("regressions")] =
          record_of("order"_a = py::array_t<Index>(rows.data.columns, regressions->order.data()),
                    "sums"_a = std::move(sums));
    }
    return record;
  });

  module.def("fit_from_scatter",
             [](const Matrix& scatter, Mask adjacency, double n, double tol, int max_iter) {
               Findings findings;
               Fit fit = without_gil([&] {
                 Fit found = fit_from_scatter(scatter, Graph(std::move(adjacency)), n,
                                              {tol, max_iter}, interruptible(1));
                 findings = inspect_scatter(scatter, n);
                 return found;
               });
               return to_dict(std::move(fit), findings);
             });

  module.def("inspect_scatter", [](const Matrix& scatter, double n) {
    side_of(scatter);
    return to_list(without_gil([&] { return inspect_scatter(scatter, n); }));
  });

  module.def("symmetrised", [](const Table& table, double tol, double largest) -> py::object {
    const DataView given = view_of(table);
    require(given.rows == given.columns, "the scatter matrix must be square");
    py::array_t<double, py::array::f_style> result({given.rows, given.rows});
    const Eigen::Map<Matrix> mean(result.mutable_data(), given.rows, given.rows);
    if (!without_gil([&] { return symmetrise(given, tol, largest, mean); })) return py::none();
    return std::move(result);
  });

  module.def("standardised_precision", [](const Matrix& scatter, Mask adjacency) {
    return without_gil([&] {
      return standardised_precision(scatter, graph_of(std::move(adjacency), side_of(scatter)));
    });
  });
}

}  // namespace robfitcongraph::bindings
