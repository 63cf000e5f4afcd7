#include "robfitcongraph/lasso.hpp"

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
               const std::function<bool(double, LassoSolution&)>& visit) {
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
  double least = kInfinity;

  const auto record = [&](double penalty, LassoSolution& solution) {
    const Index edges = solution.precision.edges();
    const double ebic =
        options.size * solver.misfit(solution) + edge_cost * static_cast<double>(edges);
    fit.path.push_back({penalty, edges, ebic});
    fit.converged = fit.converged && solution.converged;
    if (ebic >= least) return false;
    least = ebic;
    fit.precision = std::move(solution.precision);
    fit.penalty = penalty;
    fit.sweeps = solution.sweeps;
    return true;
  };

  if (options.penalty) {
    LassoSolution solution = solver.solve(*options.penalty, options.stopping);
    record(*options.penalty, solution);
    fit.scatter = std::move(solver.fitted());
  } else {
    walk_path(solver, options.stopping, options.done, [&](double penalty, LassoSolution& solution) {
      // About what an edge that enters here will gain, once it is no longer shrunk.
      const double worth = options.size * std::pow(penalty * solution.precision.diagonal.mean(), 2);
      if (record(penalty, solution)) fit.scatter = solver.fitted();
      return scatter.rows() <= kCheapPath || worth > edge_cost ||
             !clearly_turned(fit.path, least, edge_cost);
    });
  }
  fit.scatter = rescaled(std::move(fit.scatter), scatter.diagonal().cwiseSqrt());
  fit.scatter.diagonal() = scatter.diagonal();
  return fit;
}

}  // namespace robfitcongraph
