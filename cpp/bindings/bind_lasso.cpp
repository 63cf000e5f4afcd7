// The graphical lasso.
#include "gil.hpp"
#include "robfitcongraph/lasso.hpp"
#include "studies/validation.hpp"

namespace robfitcongraph::bindings {
namespace {

/// The entries of a sparse matrix, its diagonal and both triangles, as three arrays.
py::dict entries_of(const SparseMatrix& matrix) {
  const Index p = matrix.diagonal.size(), count = p + 2 * matrix.edges();
  py::array_t<Index> rows(count), columns(count);
  py::array_t<double> values(count);
  Index *row = rows.mutable_data(), *column = columns.mutable_data();
  double* value = values.mutable_data();
  for (Index j = 0; j < p; ++j) {
    *row++ = *column++ = j, *value++ = matrix.diagonal(j);
    for (const auto& entry : matrix.columns[j])
      *row++ = entry.row, *column++ = j, *value++ = entry.value;
  }
  return record_of("rows"_a = rows, "columns"_a = columns, "values"_a = values);
}

py::dict columns_of(const std::vector<PathPoint>& path) {
  return record_of("penalty"_a = column_of(path, &PathPoint::penalty),
                   "n_edges"_a = column_of(path, &PathPoint::edges),
                   "ebic"_a = column_of(path, &PathPoint::ebic));
}

}  // namespace

void bind_lasso(py::module_& module) {
  module.def("fit_lasso", [](const Eigen::Ref<const Matrix>& scatter, const py::handle& given,
                             const py::function& progress, int threads) {
    Watched run(progress, threads);
    const LassoOptions options{field<std::optional<double>>(given, "penalty"),
                               field<std::optional<Matrix>>(given, "multiples").value_or(Matrix()),
                               field<double>(given, "size"),
                               field<double>(given, "gamma"),
                               {field<double>(given, "tol"), field<int>(given, "max_iter")},
                               &run.done};
    LassoFit fit = without_gil([&] { return fit_lasso(scatter, options, run.execution); });
    return record_of("scatter"_a = std::move(fit.scatter),
                     "precision"_a = entries_of(fit.precision), "penalty"_a = fit.penalty,
                     "sweeps"_a = fit.sweeps, "converged"_a = fit.converged,
                     "path"_a = columns_of(fit.path));
  });
  module.def("validate_penalties", [](const py::list& given, std::vector<double> penalties,
                                      std::optional<Matrix> multiples, bool may_stop, double df,
                                      double tol, int max_iter, int threads) {
    std::vector<Fold> folds;
    for (const py::handle one : given) {
      const Fold& fold =
          folds.emplace_back(Fold{{field<Vector>(one, "location"), field<Matrix>(one, "scatter")},
                                  field<Matrix>(one, "held_out"),
                                  field<Vector>(one, "shares")});
      const Index p = side_of(fold.trained.scatter);
      require(fold.trained.location.size() == p && fold.held_out.rows() == p &&
                  fold.held_out.cols() == fold.shares.size() &&
                  (!multiples || side_of(*multiples) == p),
              "the parts of a fold must be of one shape");
    }
    const PenaltyGrid grid{std::move(penalties), multiples.value_or(Matrix()), may_stop};
    return without_gil([&] {
      return validate_penalties(folds, grid, WeightFunction(df), {tol, max_iter},
                                interruptible(threads));
    });
  });
  module.attr("path_length") = kPathLength;
}

}  // namespace robfitcongraph::bindings
