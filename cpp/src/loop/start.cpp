// Where the reweighting loop begins.
#include <algorithm>
#include <utility>

#include "loop/step.hpp"
#include "robfitcongraph/data_error.hpp"

namespace robfitcongraph {

Estimate starting_estimate(const Equations& equations, const Execution& execution) {
  const Index p = equations.rows.columns();
  const Vector origin = Vector::Zero(p);
  // Weights near Tyler's would hold the location on a row that happens to equal the medians.
  const Equations first{equations.rows,
                        equations.units,
                        WeightFunction(std::max(equations.weight.df(), 1.0)),
                        equations.fixed_location,
                        {}};
  Accuracy accuracy = first.weight.normal() ? Accuracy::exact : first.rows.roughest();
  for (Vector distances;; accuracy = Accuracy::exact) {
    const Sums sums = first.rows.pass({first.units, origin, nullptr, first.weight, accuracy},
                                      distances, execution);
    Iterate start(image_of(first, origin, sums));
    const bool enough = sums.count > static_cast<double>(p);
    if (enough && start.usable(accuracy)) return std::move(start.estimate);
    if (accuracy != Accuracy::exact) continue;
    if (!enough) throw DataError(Cause::too_few_rows, {}, sums.count);
    for (Index j = 0; j < p; ++j) {
      if (!std::isfinite(sums.second(j, j))) throw DataError(Cause::out_of_range, {j});
    }
    throw DataError(Cause::collinear_columns, dependent_columns(start.estimate.scatter));
  }
}

}  // namespace robfitcongraph
