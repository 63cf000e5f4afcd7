// Finding a graph.
#include <map>
#include <string>

#include "convert.hpp"
#include "robfitcongraph/stability.hpp"

namespace robfitcongraph::bindings {
namespace {

/// method, gamma, alpha, threshold, required, forbidden, test.
using Rules = std::tuple<std::string, double, double, double, Mask, Mask, py::function>;

SearchOptions search_options_of(const Rules& rules) {
  const std::map<std::string, SearchMethod> methods{{"bic", SearchMethod::bic},
                                                    {"backward", SearchMethod::backward},
                                                    {"forward", SearchMethod::forward},
                                                    {"threshold", SearchMethod::threshold}};
  const auto& [method, gamma, alpha, threshold, required, forbidden, test] = rules;
  require(methods.count(method) > 0, "there is no such method");
  const auto ask = [function = py::handle(test)](double ratio, double dof, const Vector& priority,
                                                 const Mask& adjacency) {
    const py::gil_scoped_acquire gil;
    return static_cast<double>(py::float_(function(ratio, dof, priority, adjacency)));
  };
  return {methods.at(method), gamma, alpha, threshold, required, forbidden, ask};
}

}  // namespace

void bind_search(py::module_& module) {
  module.def("select_graph", [](Matrix scatter, double size, double wishart_dof, const Rules& rules,
                                int threads) {
    const SearchOptions options = search_options_of(rules);
    Selection found = without_gil([&] {
      return select_graph({std::move(scatter), size, wishart_dof}, options, interruptible(threads));
    });
    py::list steps;
    for (const auto& [pair, ratio] : found.steps)
      steps.append(py::make_tuple(pair.i, pair.j, ratio));
    return py::make_tuple(std::move(found.start), found.start_ratio, steps,
                          std::move(found.adjacency));
  });

  module.def("edge_stability", [](const Table& table, const Frequencies& frequencies,
                                  bool incomplete, const Options& options, const Rules& rules,
                                  Seeds seeds, const py::function& progress, int threads) {
    const DataView data = view_of(table);
    const double* counts = frequencies_of(frequencies, data);
    const SearchOptions search = search_options_of(rules);
    WatchedRun run(std::move(seeds), progress, threads);
    Stability found = without_gil([&] {
      return edge_stability(data, counts, incomplete, options_of(options), search, run.resampling,
                            run.execution);
    });
    return py::make_tuple(std::move(found.chosen), found.succeeded);
  });
}

}  // namespace robfitcongraph::bindings
