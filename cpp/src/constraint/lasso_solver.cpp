#include "constraint/lasso_solver.hpp"

#include <algorithm>

#include "base/parallel.hpp"
#include "robfitcongraph/cholesky.hpp"
#include "robfitcongraph/constrained_fit.hpp"

namespace robfitcongraph {
namespace {

void renumber(SparseMatrix::Column& column, const Indices& number) {
  for (auto& entry : column) entry.row = number[entry.row];
}

/// The fit of the unpenalised pairs alone. It need only be positive definite.
Matrix anchor(const LassoProblem& problem, const Execution& execution) {
  const Index p = problem.gain.size();
  if (problem.shape.size() == 0) return Matrix::Identity(p, p);
  const Graph unpenalised(problem.shape.array() == 0);
  if (unpenalised.edges() == 0) return Matrix::Identity(p, p);
  return fit_singular(correlation(problem.scatter), p, unpenalised, {1e-2, 10}, execution).scatter;
}

}  // namespace

LassoSolver::LassoSolver(const Eigen::Ref<const Matrix>& scatter, Matrix shape,
                         const Execution& execution)
    : problem_{scatter, scatter.diagonal().cwiseSqrt().cwiseInverse(), std::move(shape), 1},
      execution_(execution),
      fitted_(anchor(problem_, execution)),
      regressions_(scatter.rows()) {}

double LassoSolver::highest_level() const {
  double highest = 0;
  for (Index j = 0; j < fitted_.cols(); ++j) {
    for (Index i = j + 1; i < fitted_.rows(); ++i) {
      const double multiple = problem_.shape.size() > 0 ? problem_.shape(i, j) : 1;
      if (multiple > 0)
        highest = std::max(highest, std::abs(problem_.correlation(i, j)) / multiple);
    }
  }
  return highest;
}

/// Those of the pairs whose box does not hold zero. The solution has the same (Witten, Friedman and
/// Simon, 2011; Mazumder and Hastie, 2012).
std::vector<Indices> LassoSolver::components() const {
  std::vector<Indices> found;
  Indices left = up_to(fitted_.rows());
  while (!left.empty()) {
    Indices& part = found.emplace_back(1, left.back());
    left.pop_back();
    for (Index next = 0; next < length(part); ++next) {
      const Index j = part[next];
      Index kept = 0;
      for (Index i : left) {
        const double penalty = problem_.penalty(i, j);
        if (std::abs(problem_.correlation(i, j)) > penalty || penalty == 0) {
          part.push_back(i);
        } else {
          left[kept++] = i;
        }
      }
      left.resize(kept);
    }
    std::sort(part.begin(), part.end());
  }
  return found;
}

/// `place` holds each variable's number within its own component.
LassoSolution LassoSolver::solve_part(const Indices& vertices, const Indices& place,
                                      const Stopping& stopping, const Execution& alone) {
  if (vertices.size() == 1) return {{Vector::Ones(1), {{}}}};
  std::vector<Regression> regressions;
  for (Index j : vertices)
    renumber(regressions.emplace_back(std::move(regressions_[j])).slopes, place);
  LassoSolution part = solve_component(problem_, vertices, fitted_, regressions, stopping, alone);
  for (Index j : vertices) {
    regressions_[j] = std::move(regressions[place[j]]);
    renumber(regressions_[j].slopes, vertices);
  }
  return part;
}

LassoSolution LassoSolver::solve(double level, const Stopping& stopping) {
  problem_.level = level;
  std::vector<Indices> parts = components();
  std::stable_sort(parts.begin(), parts.end(),
                   [](auto& a, auto& b) { return a.size() > b.size(); });
  const Index p = fitted_.rows();
  Indices place(p);
  double flops = 0;  // Of all but the largest, which one thread must do anyway.
  for (const Indices& part : parts) {
    for (Index k = 0; k < length(part); ++k) place[part[k]] = k;
    if (&part != &parts.front()) flops += 2e3 * std::pow(static_cast<double>(part.size()), 2);
  }

  std::vector<LassoSolution> solved(parts.size());
  run_tasks(length(parts), paid_for(flops, execution_), [&](Index k, int, const Execution& alone) {
    solved[k] = solve_part(parts[k], place, stopping, alone);
  });

  LassoSolution whole{{Vector(p), std::vector<SparseMatrix::Column>(p)}};
  for (Index k = 0; k < length(parts); ++k) {
    for (Index j : parts[k]) {
      whole.precision.diagonal(j) = solved[k].precision.diagonal(place[j]);
      whole.precision.columns[j] = std::move(solved[k].precision.columns[place[j]]);
      renumber(whole.precision.columns[j], parts[k]);
    }
    whole.log_det += solved[k].log_det;
    whole.sweeps = std::max(whole.sweeps, solved[k].sweeps);
    whole.converged = whole.converged && solved[k].converged;
  }
  return whole;
}

void LassoSolver::resume(Matrix fitted) {
  fitted_ = std::move(fitted);
  regressions_.assign(regressions_.size(), {});
}

double LassoSolver::misfit(const LassoSolution& solution) const {
  double trace = solution.precision.diagonal.sum();
  for (Index j = 0; j < fitted_.cols(); ++j) {
    for (const auto& [i, value] : solution.precision.columns[j])
      trace += value * problem_.correlation(i, j);
  }
  return trace - solution.log_det;
}

}  // namespace robfitcongraph
