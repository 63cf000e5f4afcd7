// What the data call for: blanking cells, or another df.
#include "gil.hpp"
#include "studies/bad_cells.hpp"
#include "studies/likelihood.hpp"

namespace robfitcongraph::bindings {

void bind_diagnostics(py::module_& module) {
  module.def("find_bad_cells", [](const Table& table, double df, Vector cutoffs,
                                  Vector marginal_cutoffs, int threads) {
    const DataView data = view_of(table);
    const CellOptions options{df, std::move(cutoffs), std::move(marginal_cutoffs)};
    const BadCells found =
        without_gil([&] { return find_bad_cells(data, options, interruptible(threads)); });
    const char* judges[] = {"t_fit", "normal_fit", "margins_few_rows", "margins_no_scatter"};
    return record_of("rows"_a = column_of(found.cells, &BadCell::row),
                     "columns"_a = column_of(found.cells, &BadCell::column),
                     "expected"_a = column_of(found.cells, &BadCell::expected),
                     "scores"_a = column_of(found.cells, &BadCell::score),
                     "lowest"_a = column_of(found.margins, &Margin::lowest),
                     "highest"_a = column_of(found.margins, &Margin::highest),
                     "judge"_a = judges[static_cast<int>(found.judge)]);
  });

  module.def("profile_point", [](const py::handle& given_rows, const py::handle& given_options,
                                 std::optional<std::pair<Vector, Matrix>> given_start,
                                 int threads) {
    const GivenRows rows(given_rows);
    const FitOptions options = fit_options_of(given_options);
    std::optional<Estimate> start;
    if (given_start) start = {std::move(given_start->first), std::move(given_start->second)};
    ProfilePoint point = without_gil([&] {
      return profile_point(*rows_in_memory(rows.data, rows.frequencies, rows.incomplete),
                           options.df, std::move(start), options.stopping, interruptible(threads));
    });
    return record_of("misfit"_a = point.misfit, "converged"_a = point.converged,
                     "estimate"_a = py::make_tuple(std::move(point.estimate.location),
                                                   std::move(point.estimate.scatter)));
  });
}

}  // namespace robfitcongraph::bindings
