#include "robfitcongraph/lasso.hpp"

#include <utility>

#include "robfitcongraph/cholesky.hpp"
#include "robfitcongraph/data_error.hpp"
#include "search/lasso_path.hpp"
#include "search/penalty.hpp"

namespace robfitcongraph {
namespace {

void check_lasso(const Eigen::Ref<const Matrix>& scatter, const LassoOptions& options) {
  const Index p = scatter.rows();
  require(p >= 2 && scatter.cols() == p && scatter.diagonal().minCoeff() > 0 &&
              std::isfinite((0 * scatter).sum()),
          "the scatter matrix must be square and finite, with a positive diagonal");
  const Matrix& multiples = options.multiples;
  require(
      multiples.size() == 0 || (multiples.rows() == p && multiples.cols() == p &&
                                multiples == multiples.transpose() && multiples.minCoeff() >= 0),
      "the multiples of the penalty must be symmetric, and 0 or more");
  require(options.penalty ? *options.penalty >= 0 : options.size > 0 && options.gamma >= 0,
          "the penalty must be 0 or more, or else the size positive and gamma 0 or more");
  require(options.stopping.tol > 0 && options.stopping.max_iter > 0,
          "tol and max_iter must be positive");
}

/// The EBIC may rise at first, while edges enter with hardly any weight, and fall as they gain it.
/// What they have yet to gain is about half the misfit's fall for each unit of log penalty. So the
/// EBIC has turned for good once it is well over that far above its least.
bool clearly_turned(const std::vector<PathPoint>& path, double least, double edge_cost) {
  constexpr Index kSpan = 3;
  if (length(path) <= kSpan) return false;
  const PathPoint &now = path.back(), &before = path[path.size() - 1 - kSpan];
  const double fall =
      before.ebic - now.ebic + edge_cost * static_cast<double>(now.edges - before.edges);
  return now.ebic - least > fall / std::log(before.penalty / now.penalty) + 20 * edge_cost;
}

}  // namespace

void walk_path(LassoSolver& solver, const Stopping& stopping, std::atomic<Index>* done,
               const std::function<bool(double, const LassoSolution&)>& visit) {
  const double highest = solver.highest_level();
  for (Index k = 0; k < (highest > 0 ? kPathLength : 1); ++k) {
    const double penalty = highest * std::pow(0.01, static_cast<double>(k) / (kPathLength - 1));
    LassoSolution solution;
    try {
      solution = solver.solve(penalty, stopping);
    } catch (const DataError&) {
      if (k == 0) throw;
      return;
    }
    if (done) ++*done;
    if (!visit(penalty, solution)) return;
  }
}

LassoFit fit_lasso(const Eigen::Ref<const Matrix>& scatter, const LassoOptions& options,
                   const Execution& execution) {
  constexpr Index kCheapPath = 100;  // Variables.
  check_lasso(scatter, options);
  LassoSolver solver(scatter, options.multiples, execution);
  const double edge_cost = options.size * edge_penalty(options.size, options.gamma, scatter.rows());
  LassoFit fit;
  const auto point_at = [&](double penalty, const LassoSolution& solution) -> PathPoint {
    fit.converged = fit.converged && solution.converged;
    const Index edges = solution.precision.edges();
    return {penalty, edges,
            options.size * solver.misfit(solution) + edge_cost * static_cast<double>(edges)};
  };

  Index best = 0;
  if (options.penalty) {
    fit.path.push_back({*options.penalty, 0, kNaN});
  } else {
    Stopping next = options.stopping;
    walk_path(solver, next, options.done, [&](double penalty, const LassoSolution& solution) {
      fit.path.push_back(point_at(penalty, solution));
      // A rough solution may miscount an edge, which matters only in a close race.
      const bool close = std::abs(fit.path.back().ebic - fit.path[best].ebic) < 3 * edge_cost;
      next.tol = options.stopping.tol * (close ? 1 : 30);
      if (fit.path.size() == 1 || fit.path.back().ebic < fit.path[best].ebic) {
        best = length(fit.path) - 1;
        fit.scatter = solver.fitted();
      }
      // About what an edge that enters here will gain, once it is no longer shrunk.
      const double worth = options.size * std::pow(penalty * solution.precision.diagonal.mean(), 2);
      return scatter.rows() <= kCheapPath || worth > edge_cost ||
             !clearly_turned(fit.path, fit.path[best].ebic, edge_cost);
    });
    solver.resume(std::exchange(fit.scatter, Matrix()));
  }

  fit.penalty = fit.path[best].penalty;
  LassoSolution solution = solver.solve(fit.penalty, options.stopping);
  fit.path[best] = point_at(fit.penalty, solution);
  fit.precision = std::move(solution.precision);
  fit.sweeps = solution.sweeps;
  fit.scatter = std::move(solver.fitted());
  fit.scatter = rescaled(std::move(fit.scatter), scatter.diagonal().cwiseSqrt());
  fit.scatter.diagonal() = scatter.diagonal();
  return fit;
}

}  // namespace robfitcongraph
