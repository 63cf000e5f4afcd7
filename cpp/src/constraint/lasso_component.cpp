#include "constraint/lasso_component.hpp"

#include <algorithm>

#include "constraint/definite_start.hpp"
#include "constraint/lasso_attempt.hpp"
#include "robfitcongraph/cholesky.hpp"
#include "robfitcongraph/data_error.hpp"

namespace robfitcongraph {
namespace {

/// K[:, j] is minus the slopes of j over its residual variance. So each entry is found twice.
SparseMatrix precision_of(const std::vector<Regression>& regressions) {
  SparseMatrix k{Vector(length(regressions)), {}};
  for (const auto& [slopes, variance] : regressions) {
    k.diagonal(length(k.columns)) = 1 / variance;
    for (auto& entry : k.columns.emplace_back(slopes)) entry.value /= -2 * variance;
  }
  k.add_transpose();
  return k;
}

/// A converged run whose K is positive definite has found the optimum, however it started.
bool conclude(Ending ending, const std::vector<Regression>& regressions, LassoSolution& solution) {
  solution.precision = precision_of(regressions);
  solution.log_det = solution.precision.log_det();
  solution.converged = ending == Ending::converged || ending == Ending::rounding;
  return !std::isnan(solution.log_det);
}

/// For a run that ended too early to have a positive definite K.
void raise_diagonal(LassoSolution& solution) {
  solution.converged = false;
  for (double share = 1e-12; std::isnan(solution.log_det) && share < 1e12; share *= 4) {
    solution.precision.diagonal *= 1 + share;
    solution.log_det = solution.precision.log_det();
  }
}

}  // namespace

LassoSolution solve_component(const LassoProblem& problem, const Indices& vertices, Matrix& fitted,
                              std::vector<Regression>& regressions, const Stopping& stopping,
                              const Execution& execution) {
  LassoSolution solution;
  const auto run = [&](auto& attempt, Manner manner, const Stopping& until) {
    return attempt.run(manner, regressions, until, solution.sweeps, execution);
  };
  const auto forget = [&] { regressions.assign(vertices.size(), {}); };

  // Single precision usually goes all the way. Double precision takes over where it ends.
  {
    Attempt<float> rough(problem, vertices, fitted);
    Ending ending = run(rough, Manner::bold, stopping);
    if (ending == Ending::converged && conclude(ending, regressions, solution)) {
      rough.write_to(fitted);
      return solution;
    }
    Attempt<double> fine(problem, vertices, fitted);
    const auto resolved = [](const Regression& one) { return one.variance > 1e-2; };
    if (ending != Ending::broken && std::all_of(regressions.begin(), regressions.end(), resolved)) {
      fine.fitted() = rough.fitted().cast<double>();
    } else {
      forget();
    }
    ending = run(fine, Manner::bold, stopping);
    if (ending != Ending::broken && conclude(ending, regressions, solution)) {
      fine.write_to(fitted);
      return solution;
    }
  }

  forget();
  Attempt<double> sure(problem, vertices, fitted);
  const auto centre = [&](Matrix& raised) {
    sure.fitted() = raised;
    const Ending ending = run(sure, Manner::careful, {1e-2, 50});
    raised = sure.fitted();
    return ending != Ending::broken;
  };
  Matrix start = sure.fitted();
  const bool definite = Cholesky(start).regular() || lower_onto_unit_diagonal(start, centre);
  sure.fitted() = start;
  const Ending ending = definite ? run(sure, Manner::careful, stopping) : Ending::broken;
  if (ending == Ending::broken) throw DataError(Cause::small_penalty, vertices, problem.level);
  if (!conclude(ending, regressions, solution)) raise_diagonal(solution);
  sure.write_to(fitted);
  return solution;
}

}  // namespace robfitcongraph
