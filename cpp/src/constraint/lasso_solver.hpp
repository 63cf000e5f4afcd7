// The graphical lasso at one penalty after another, each started from the last.
#pragma once

#include "constraint/lasso_component.hpp"

namespace robfitcongraph {

class LassoSolver {
 public:
  /// `scatter` must outlive the solver. `shape` is as a LassoProblem's. Throws DataError if the
  /// unpenalised pairs have no estimate by themselves.
  LassoSolver(const Eigen::Ref<const Matrix>& scatter, Matrix shape, const Execution& execution);

  /// The level above which no penalised pair's correlation is outside its box.
  double highest_level() const;

  /// No level may be higher than the one before it.
  LassoSolution solve(double level, const Stopping& stopping);

  /// Goes back to an earlier `fitted()`, and so to its level.
  void resume(Matrix fitted);

  /// tr(R K) - log det K.
  double misfit(const LassoSolution& solution) const;

  /// The latest W, on the correlation scale.
  Matrix& fitted() { return fitted_; }

 private:
  std::vector<Indices> components() const;
  LassoSolution solve_part(const Indices& vertices, const Indices& place, const Stopping& stopping,
                           const Execution& alone);

  LassoProblem problem_;
  const Execution& execution_;
  Matrix fitted_;
  std::vector<Regression> regressions_;
};

}  // namespace robfitcongraph
