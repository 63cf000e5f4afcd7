// Regressions: on covariates, and on the row before.
#include <map>
#include <string>

#include "gil.hpp"
#include "studies/adjustment.hpp"
#include "studies/temporal.hpp"

namespace robfitcongraph::bindings {
namespace {

Indices indices_in(const py::handle& record, const char* name) {
  const auto values =
      field<py::array_t<Index, py::array::c_style | py::array::forcecast>>(record, name);
  return {values.data(), values.data() + values.size()};
}

TemporalOptions temporal_options_of(const py::handle& given) {
  const std::map<std::string, Trend> trends{
      {"none", Trend::none}, {"common", Trend::common}, {"own", Trend::own}};
  const auto trend = trends.find(field<std::string>(given, "trend"));
  require(trend != trends.end(), "there is no such trend");
  return {fit_options_of(field<py::object>(given, "fit")),
          field<bool>(given, "centred"),
          field<bool>(given, "clustered"),
          trend->second,
          field<bool>(given, "select"),
          field<double>(given, "gamma")};
}

}  // namespace

void bind_regression(py::module_& module) {
  module.def("adjust", [](const py::handle& given_rows, const py::handle& given,
                          const py::handle& given_options, int threads) {
    const GivenRows rows(given_rows);
    const Covariates covariates{indices_in(given, "groups"), field<Matrix>(given, "values"), {}};
    const FitOptions options = fit_options_of(given_options);
    Adjustment found = without_gil([&] {
      return adjust(rows.data, rows.frequencies, rows.design.survey, covariates, options,
                    interruptible(threads));
    });
    return record_of("residuals"_a = std::move(found.residuals),
                     "coefficients"_a = std::move(found.coefficients),
                     "weights"_a = std::move(found.weights),
                     "distances"_a = std::move(found.distances), "spent"_a = found.spent,
                     "converged"_a = found.converged);
  });

  module.def("fit_temporal", [](const Table& table, const py::handle& given,
                                const py::handle& given_options, int threads) {
    const DataView pairs = view_of(table);
    const Timeline timeline{indices_in(given, "people"), indices_in(given, "runs"),
                            indices_in(given, "steps"), indices_in(given, "phases"),
                            field<Vector>(given, "times")};
    const TemporalOptions options = temporal_options_of(given_options);
    Temporal found =
        without_gil([&] { return fit_temporal(pairs, timeline, options, interruptible(threads)); });
    return record_of(
        "effects"_a = std::move(found.effects), "variances"_a = std::move(found.variances),
        "dof"_a = found.dof, "classical"_a = found.classical, "size"_a = found.size,
        "noise_factor"_a = found.noise_factor, "spreads"_a = std::move(found.spreads),
        "explained"_a = std::move(found.explained),
        "autocorrelation"_a = std::move(found.autocorrelation),
        "common_trend"_a = std::move(found.common_trend),
        "own_trends"_a = std::move(found.own_trends), "rhythm"_a = std::move(found.rhythm),
        "residuals"_a = std::move(found.residuals), "distances"_a = std::move(found.distances),
        "spent"_a = found.spent, "uncorrected"_a = found.uncorrected,
        "converged"_a = found.converged);
  });

  module.def("inspect_ties", [](const py::handle& given_rows, const Vector& distances, double df) {
    const GivenRows rows(given_rows);
    require(distances.size() == rows.data.rows, "there must be a distance for each row");
    return to_list(without_gil([&] {
      return inspect_ties({rows.data,
                           rows.frequencies,
                           rows.design,
                           {},
                           distances,
                           WeightFunction(df),
                           rows.incomplete});
    }));
  });
}

}  // namespace robfitcongraph::bindings
