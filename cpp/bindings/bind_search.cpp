// Finding a graph.
#include <map>
#include <string>

#include "gil.hpp"
#include "search/criterion.hpp"
#include "studies/networks.hpp"

namespace robfitcongraph::bindings {
namespace {

/// The result borrows the two functions, so `rules` must outlive it.
SearchOptions search_options_of(const py::handle& rules) {
  const std::map<std::string, SearchMethod> methods{
      {"bic", SearchMethod::bic},         {"backward", SearchMethod::backward},
      {"forward", SearchMethod::forward}, {"threshold", SearchMethod::threshold},
      {"lasso", SearchMethod::lasso},     {"fdr", SearchMethod::screen}};
  const auto method = methods.find(field<std::string>(rules, "method"));
  require(method != methods.end(), "there is no such method");
  SearchOptions options;
  options.method = method->second;
  options.gamma = field<double>(rules, "gamma");
  options.alpha = field<double>(rules, "alpha");
  options.threshold = field<double>(rules, "threshold");
  options.required = field<Mask>(rules, "required");
  options.forbidden = field<Mask>(rules, "forbidden");
  options.test = [test = py::handle(field<py::function>(rules, "test"))](
                     double ratio, double dof, const Vector& priority, const Mask& adjacency) {
    double pvalue = kNaN;
    with_gil([&] { pvalue = py::float_(test(ratio, dof, priority, adjacency)); });
    return pvalue;
  };
  options.screen = [screen =
                        py::handle(field<py::function>(rules, "screen"))](const Matrix& partials) {
    Mask kept;
    with_gil([&] { kept = screen(partials).cast<Mask>(); });
    return kept;
  };
  return options;
}

py::dict selection_to_dict(Selection found) {
  py::list steps;
  for (const auto& [pair, ratio] : found.steps)
    steps.append(record_of("i"_a = pair.i, "j"_a = pair.j, "log_det_ratio"_a = ratio));
  return record_of("start"_a = std::move(found.start), "start_ratio"_a = found.start_ratio,
                   "steps"_a = steps, "adjacency"_a = std::move(found.adjacency),
                   "penalties"_a = std::move(found.penalties));
}

py::dict network_to_dict(const Network& network) {
  return record_of(
      "rows"_a = column_of(network.edges, &Pair::i),
      "columns"_a = column_of(network.edges, &Pair::j),
      "values"_a = py::array_t<double>(length(network.partials), network.partials.data()),
      "constant"_a = network.constant);
}

}  // namespace

void bind_search(py::module_& module) {
  module.attr("search_steps") = kSearchSteps;
  module.def("criterion_size", criterion_size);
  module.def("select_graph", [](const py::handle& given, const py::handle& rules,
                                const py::function& progress, int threads) {
    Evidence evidence{field<Matrix>(given, "scatter"), field<double>(given, "size"),
                      field<double>(given, "wishart_dof")};
    evidence.pair_shares =
        pair_shares(patterns_of(field<py::object>(given, "patterns"), side_of(evidence.scatter),
                                field<double>(given, "effective_n")));
    if (auto shares = field<std::optional<Matrix>>(given, "shares"))
      evidence.pair_shares = std::move(*shares);
    Watched run(progress, threads);
    SearchOptions options = search_options_of(rules);
    options.done = &run.done;
    return selection_to_dict(
        without_gil([&] { return select_graph(evidence, options, run.execution); }));
  });

  module.def("resample_networks", [](const py::handle& given_rows, const py::handle& given,
                                     Seeds seeds, const py::function& progress, int threads) {
    const GivenRows rows(given_rows);
    const auto rules = field<py::object>(given, "rules");
    const Recipe recipe{rows.incomplete,
                        fit_options_of(field<py::object>(given, "options")),
                        search_options_of(rules),
                        field<double>(given, "design_effect"),
                        field<std::optional<double>>(given, "kept"),
                        field<bool>(given, "shrunken"),
                        field<bool>(field<py::object>(given, "options"), "searched"),
                        field<std::optional<Matrix>>(given, "shares").value_or(Matrix())};
    WatchedRun run(std::move(seeds), rows.design, progress, threads);
    std::vector<Network> networks;
    without_gil([&] {
      resample_networks(rows.data, rows.frequencies, recipe, run.resampling, run.execution,
                        [&](Network network) { networks.push_back(std::move(network)); });
    });
    py::list all;
    for (const Network& network : networks) all.append(network_to_dict(network));
    return record_of("networks"_a = all, "errors"_a = run.python_errors());
  });
}

}  // namespace robfitcongraph::bindings
