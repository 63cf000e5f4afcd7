// Tests and standard errors.
#include "gil.hpp"
#include "inference/few_rows.hpp"
#include "robfitcongraph/bootstrap.hpp"
#include "robfitcongraph/information.hpp"

namespace robfitcongraph::bindings {

void bind_inference(py::module_& module) {
  module.def("maximum_cardinality_order", [](Mask adjacency, const Vector& priority) {
    return maximum_cardinality_order(graph_of(std::move(adjacency), priority.size()), priority);
  });

  module.def("pair_variances", [](bool of_edges, const Matrix& fitted, Mask adjacency,
                                  const py::handle& given_patterns) {
    const Graph graph = graph_of(std::move(adjacency), side_of(fitted));
    const Patterns patterns = patterns_of(given_patterns, graph.size());
    const auto variances = of_edges ? edge_variances : residual_variances;
    return without_gil([&] { return variances(fitted, graph, patterns, interruptible(1)); });
  });

  module.def("information_cost", [](bool of_edges, Mask adjacency, const py::handle& patterns) {
    const Graph graph(std::move(adjacency));
    const auto [side, flops] =
        information_cost(graph, of_edges, patterns_of(patterns, graph.size()));
    return py::dict("side"_a = side, "flops"_a = flops);
  });

  module.def("missing_partials", [](const Matrix& scatter, Mask adjacency) {
    const Graph graph = graph_of(std::move(adjacency), side_of(scatter));
    return without_gil([&] { return missing_partials(scatter, graph, interruptible(1)); });
  });

  module.def("bootstrap_deviances", [](const py::handle& given_rows, Mask adjacency,
                                       const py::handle& given_options, bool of_rows, Seeds seeds,
                                       const py::function& progress, int threads) {
    const GivenRows rows(given_rows);
    const FitOptions options = fit_options_of(given_options);
    WatchedRun run(std::move(seeds), rows.design, progress, threads);
    return without_gil([&] {
      return bootstrap_deviances(rows.data, rows.frequencies, Graph(std::move(adjacency)),
                                 of_rows ? Bootstrap::rows : Bootstrap::elliptical, run.resampling,
                                 options, run.execution);
    });
  });
}

}  // namespace robfitcongraph::bindings
