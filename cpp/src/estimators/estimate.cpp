#include <utility>

#include "estimators/fitting.hpp"

namespace robfitcongraph {

Estimator estimate_ordinal, m_estimate, estimate_by_em, estimate_from_few_rows;

Estimated estimate(const Task& task) {
  check_problem(task.rows.columns(), task.graph, task.options.stopping);
  for (Estimator* estimator :
       {estimate_ordinal, m_estimate, estimate_by_em, estimate_from_few_rows}) {
    if (std::optional<Estimated> found = estimator(task)) return std::move(*found);
  }
  throw DataError(Cause::too_few_rows, {}, task.rows.count(kInfinity));
}

}  // namespace robfitcongraph
