#include "loop/step.hpp"

#include <algorithm>
#include <utility>

#include "loop/accelerator.hpp"

namespace robfitcongraph {

Estimate image_of(const Equations& equations, const Vector& location, const Sums& sums) {
  const Index p = location.size();
  Vector shift = sums.first / sums.location_weight;
  if (equations.fixed_location) shift.setZero();
  const bool diagonal = sums.second.cols() == 1;
  Matrix scatter = diagonal ? sums.second : sums.second.selfadjointView<Eigen::Lower>();
  if (equations.weight.tyler()) {
    scatter *= static_cast<double>(p) / sums.phi;  // Keeps tr(old^-1 new) = p; any size would do.
  } else if (diagonal) {
    scatter = scatter / sums.weight - shift.cwiseAbs2();
  } else {
    for (Index j = 0; j < p; ++j) scatter.col(j) = scatter.col(j) / sums.weight - shift * shift(j);
  }
  return {location + shift, std::move(scatter)};
}

PlainStep plain_step(const Equations& equations, const Iterate& current, Accuracy accuracy,
                     bool rough_scatter, Vector& distances, const Execution& execution) {
  const auto& [location, scatter] = current.estimate;
  std::optional<Iterate> constrained;
  if (equations.constraint && !equations.singular)
    constrained.emplace(Estimate{location, equations.constraint(scatter)});
  const Matrix& factor = (constrained ? *constrained : current).factor.lower();
  Sums sums = equations.rows.pass(
      {equations.units, location, &factor, equations.weight, accuracy, false, rough_scatter},
      distances, execution);
  Estimate image = image_of(equations, location, sums);
  if (equations.singular) image.scatter = equations.constraint(image.scatter);
  Vector residual = residual_of(current.estimate, image);
  const double change = residual.cwiseAbs().maxCoeff();
  return {std::move(constrained), std::move(sums), std::move(image), std::move(residual), change};
}

bool settled(const Iterate& current, const PlainStep& step, double tol) {
  if (!(step.change <= tol)) return false;
  const Cholesky after(step.image.scatter);
  const double noise = 256 * kEpsilon / current.factor.smallest_pivot();
  const auto ratio = after.lower().diagonal().array() / current.factor.lower().diagonal().array();
  return after.regular() && (ratio - 1).abs().maxCoeff() <= std::max(tol, noise);
}

}  // namespace robfitcongraph
