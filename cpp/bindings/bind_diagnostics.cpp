// What the data call for: blanking cells, dropping rows, or another df.
#include "checks/bad_rows.hpp"
#include "gil.hpp"
#include "studies/bad_cells.hpp"
#include "studies/likelihood.hpp"

namespace robfitcongraph::bindings {

void bind_diagnostics(py::module_& module) {
  module.def("inspect_raw_values", [](const Table& table) {
    const DataView data = view_of(table);
    return to_list(without_gil([&] { return inspect_raw_values(data); }));
  });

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

  module.attr("fewest_values") = StandardTable::kFewestValues;
  module.def("fewest_for_groups", fewest_for_groups);
  module.def("find_bad_rows", [](const Table& table, double level, int threads) {
    const DataView data = view_of(table);
    const BadRows found =
        without_gil([&] { return find_bad_rows(data, level, interruptible(threads)); });
    py::list groups;
    for (const auto& [rows, effect, columns] : found.groups) {
      groups.append(record_of("rows"_a = py::array_t<Index>(length(rows), rows.data()),
                              "pair"_a = py::make_tuple(effect.first, effect.second),
                              "change"_a = effect.change, "columns"_a = columns));
    }
    return record_of("groups"_a = groups, "scores"_a = found.scores, "along"_a = found.along,
                     "across"_a = found.across, "judged"_a = found.judged,
                     "at_floor"_a = found.at_floor,
                     "medians"_a = column_of(found.margins, &Margin::median),
                     "spreads"_a = column_of(found.margins, &Margin::spread),
                     "steps"_a = column_of(found.margins, &Margin::step),
                     "mostly_tied"_a = column_of(found.margins, &Margin::mostly_tied));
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
