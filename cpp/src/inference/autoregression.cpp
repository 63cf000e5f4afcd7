#include "inference/autoregression.hpp"

#include <utility>

#include "robfitcongraph/cholesky.hpp"

namespace robfitcongraph {
namespace {

Matrix noise_of(const LagSums& sums, const Matrix& effects) {
  const Index p = effects.rows();
  Matrix residual(p, 2 * p);
  residual << -effects, Matrix::Identity(p, p);
  const Matrix half = residual * sums.second, noise = half * residual.transpose();
  return (noise + noise.transpose()) / (2 * sums.kept);
}

/// sum_l shared_l B^l
Matrix echo_of(const Vector& shared, const Matrix& effects) {
  Matrix power = Matrix::Identity(effects.rows(), effects.rows()), echo = shared(0) * power;
  for (Index lag = 1; lag < shared.size(); ++lag) {
    if (power.norm() * shared.tail(shared.size() - lag).cwiseAbs().maxCoeff() < 1e-7 * shared(0))
      break;
    power = power * effects;
    echo += shared(lag) * power;
  }
  return echo;
}

/// The map B -> B' whose fixed points are the roots.
class Correction {
 public:
  explicit Correction(const LagSums& sums)
      : sums_(sums), p_(sums.second.rows() / 2), predictors_(sums.second.topLeftCorner(p_, p_)) {}

  bool regular() const { return predictors_.regular(); }
  Matrix plain() const { return solved(Matrix::Zero(p_, p_)); }
  Matrix operator()(const Matrix& effects) const {
    return solved(echo_of(sums_.shared, effects) * noise_of(sums_, effects));
  }

 private:
  Matrix solved(const Matrix& bias) const {
    return predictors_.solve(sums_.second.topRightCorner(p_, p_) + bias).transpose();
  }

  const LagSums& sums_;
  Index p_;
  Cholesky predictors_;
};

}  // namespace

std::optional<Effects> solve_effects(const LagSums& sums, const Matrix* start) {
  constexpr int kMostSteps = 500;
  const Correction correct(sums);
  if (!correct.regular()) return {};
  const bool plain = sums.shared.isZero(0);
  Matrix effects = start && !plain ? *start : correct.plain();
  for (int step = 0; !plain; ++step) {
    const Matrix before = std::exchange(effects, correct(effects));
    const double change = (effects - before).cwiseAbs().maxCoeff();
    if (step == kMostSteps || !(change < 1e3)) return {};
    if (change < 1e-7) break;
  }
  Matrix noise = noise_of(sums, effects);
  return Effects{std::move(effects), std::move(noise)};
}

Matrix jackknife_variances(const LagSums& whole, const std::vector<LagSums>& parts,
                           const Matrix& effects, const Matrix& response,
                           const Execution& execution) {
  const Index p = effects.rows();
  Matrix variances = Matrix::Zero(p, p);
  for (const LagSums& part : parts) {
    execution.poll();
    LagSums rest = whole;
    rest.second -= part.second, rest.kept -= part.kept, rest.shared -= part.shared;
    const std::optional<Effects> found = solve_effects(rest, &effects);
    if (!found) return Matrix::Constant(p, p, kNaN);
    const Matrix change = (found->effects - effects) * response;
    variances += rest.kept / whole.kept * change.cwiseAbs2();
  }
  return variances;
}

}  // namespace robfitcongraph
