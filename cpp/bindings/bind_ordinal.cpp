// Ordinal columns: their counts in blocks of rows that lie elsewhere, and their variances.
#include <utility>

#include "gil.hpp"
#include "inference/correlation_law.hpp"
#include "inference/ordinal_variances.hpp"

namespace robfitcongraph::bindings {
namespace {

using GivenScales = std::vector<std::pair<std::vector<double>, bool>>;

Levels levels_of(GivenScales given, Index p) {
  require(length(given) == p && p >= 2, "there must be a scale for each of two or more columns");
  std::vector<Scale> scales;
  for (auto& [tops, ranked] : given) {
    require(length(tops) < Scale::kMostLevels, "a scale has too many levels");
    scales.push_back({std::move(tops), ranked});
  }
  return Levels(std::move(scales));
}

void require_laid_out(const Matrix& cells, const Levels& levels) {
  require(side_of(cells) == levels.total() && cells.allFinite(),
          "there must be a finite entry for each two levels");
}

void require_covariance(const Matrix& covariance, Index p) {
  require(side_of(covariance) == p * (p - 1) / 2, "the covariance must be that of all the pairs");
}

ItemRows answers_of(const GivenRows& rows) {
  return {rows.data, rows.frequencies, rows.incomplete};
}

Vector pack(const InfluenceSums& sums) {
  Vector packed(sums.partials.size() + sums.covariance.size());
  double* next = std::copy_n(sums.partials.data(), sums.partials.size(), packed.data());
  std::copy_n(sums.covariance.data(), sums.covariance.size(), next);
  return packed;
}

InfluenceSums unpack_influence(const Vector& packed, Index p, bool covariance) {
  InfluenceSums sums(p, covariance);
  require(packed.size() == p * p + sums.covariance.size(), "the sums are not those of p columns");
  std::copy_n(packed.data(), p * p, sums.partials.data());
  std::copy_n(packed.data() + p * p, sums.covariance.size(), sums.covariance.data());
  return sums;
}

}  // namespace

void bind_ordinal(py::module_& module) {
  module.attr("most_levels") = Scale::kMostLevels;
  module.attr("most_for_covariance") = kMostForCovariance;

  module.def("scales_of", [](const py::handle& given_rows) {
    const GivenRows rows(given_rows);
    GivenScales scales;
    for (Scale& scale : without_gil([&] { return scales_of(answers_of(rows), interruptible(1)); }))
      scales.emplace_back(std::move(scale.tops), scale.ranked);
    return scales;
  });

  module.def("count_answers", [](const py::handle& given_rows, GivenScales scales) {
    const GivenRows rows(given_rows);
    const Levels levels = levels_of(std::move(scales), rows.data.columns);
    return without_gil([&] { return count_answers(answers_of(rows), levels, {}); });
  });

  module.def("polychoric", [](const py::handle& given_rows) {
    const GivenRows rows(given_rows);
    return without_gil([&] { return pairwise_correlations(answers_of(rows), interruptible(1)); });
  });

  module.def("sum_influence", [](const py::handle& given_rows, GivenScales scales, Matrix cells,
                                 Matrix precision, bool covariance) {
    const GivenRows rows(given_rows);
    const Levels levels = levels_of(std::move(scales), rows.data.columns);
    require_laid_out(cells, levels);
    require(side_of(precision) == levels.columns(), "the precision must be that of the columns");
    const InfluenceRequest request{std::move(cells), std::move(precision), covariance};
    return without_gil(
        [&] { return pack(sum_influence(answers_of(rows), {}, levels, request, {})); });
  });

  module.def("fit_counts", [](GivenScales scales, Matrix counts, const py::function& ask,
                              std::optional<Mask> adjacency, const py::handle& given) {
    const Index p = length(scales);
    Levels levels = levels_of(std::move(scales), p);
    require_laid_out(counts, levels);
    const Stopping stopping = fit_options_of(given).stopping;
    const std::optional<Graph> graph(std::move(adjacency));
    Estimated fit = without_gil([&] {
      return estimate_from_counts(std::move(levels), std::move(counts), graph ? &*graph : nullptr,
                                  stopping, interruptible(1));
    });
    Variances variances;
    if (field<bool>(given, "by_pair")) {
      const bool tested = graph && (graph->missing_edges() > 0 || field<bool>(given, "for_tests"));
      variances = ordinal_variances(fit, tested, [&](const InfluenceRequest& request) {
        const py::object sums =
            ask(Matrix(request.cells), Matrix(request.precision), request.covariance);
        return unpack_influence(sums.cast<Vector>(), p, request.covariance);
      });
    }
    const Findings findings = inspect_items(fit);
    return to_dict(std::move(fit), findings, std::move(variances));
  });

  module.def("propagated_variances", [](bool of_edges, const Matrix& fitted, Mask adjacency,
                                        const Matrix& covariance) {
    const Graph graph = graph_of(std::move(adjacency), side_of(fitted));
    require_covariance(covariance, graph.size());
    return without_gil([&] { return propagated_variances(of_edges, fitted, graph, covariance); });
  });

  module.def("deviance_form",
             [](const Matrix& fitted, Mask smaller, Mask larger, const Matrix& covariance) {
               const Graph inner = graph_of(std::move(smaller), side_of(fitted));
               const Graph outer = graph_of(std::move(larger), inner.size());
               require_covariance(covariance, inner.size());
               const QuadraticForm form =
                   without_gil([&] { return deviance_form(fitted, inner, outer, covariance); });
               return std::pair(form.weights, form.squares);
             });
}

}  // namespace robfitcongraph::bindings
