#include "inference/sandwich.hpp"

#include <algorithm>

namespace robfitcongraph {
namespace {

/// The elliptical value counts as this many rows.
constexpr double kPriorRows = 20;

/// Closer to a partial correlation of 1, rounding leaves a pair's moments no digits.
constexpr double kLeastUnexplained = 1e-6;

/// The bread of a noisy g could reach zero. It is kept above this share of the elliptical one.
constexpr double kLeastBread = 0.3;

}  // namespace

Meat meat_of(const Moments& moments, const Residuals& residuals, double rows) {
  const Index p = moments.squares.rows();
  const double kept = rows / (rows + kPriorRows);
  const auto shrunk = [&](double sum) {
    return (kept * std::max(sum, 0.0) + (1 - kept) * moments.radial) / residuals.n;
  };
  // A square of a product of normal variables has 8 times its squared mean for a variance.
  const Matrix elliptical = Matrix::Constant(p, p, moments.radial / residuals.n);
  Meat meat{elliptical, elliptical, rows / (4 * kept * kept)};
  for (Index j = 0; j < p; ++j) {
    for (Index i = j + 1; i < p; ++i) {
      const double rho = -residuals.precision(i, j), rho2 = rho * rho, unexplained = 1 - rho2;
      if (unexplained < kLeastUnexplained) continue;
      // With t = e_i e_j and u = e_i^2 + e_j^2, the directions are t + rho u / 2 and
      // (1 + rho^2) t + rho u.
      const double tt = moments.squares(i, j), tu = moments.cubes(i, j) + moments.cubes(j, i);
      const double uu = moments.squares(i, i) + 2 * tt + moments.squares(j, j);
      const auto square = [&](double a, double b) {
        return (a * a * tt + 2 * a * b * tu + b * b * uu) / (unexplained * unexplained);
      };
      meat.intervals(i, j) = shrunk(square(1, rho / 2));
      meat.tests(i, j) = shrunk(square(1 + rho2, rho) / (1 + 2 * rho2));
    }
  }
  return meat;
}

PairFactors sandwich(const Moments& moments, const Residuals& residuals, const Meat* design) {
  const Index p = moments.squares.rows();
  const Meat independent = meat_of(moments, residuals, residuals.n);
  const Meat& meat = design ? *design : independent;
  const double slope = 2 / (residuals.weight.df() + static_cast<double>(p));
  const double elliptical = moments.radial / residuals.n, kappa = 1 - slope * elliptical;
  const auto factor = [&](double variance, double g, double unseen) {
    variance += unseen * std::max(std::min(elliptical, 1.0) - variance, 0.0);
    const double bread = std::max((1 - slope * g) / kappa, kLeastBread);
    return std::max(variance / (elliptical * bread * bread), 1e-6);
  };

  PairFactors factors{Matrix::Ones(p, p), Matrix::Ones(p, p), meat.dof};
  factors.allowance = moments.allowed / moments.radial;
  factors.kurtosis =
      (moments.squares.diagonal().array() / (factors.allowance * residuals.n) - 3).max(0.0);
  double sampled = 0, simple = 0;
  for (Index j = 0; j < p; ++j) {
    for (Index i = j + 1; i < p; ++i) {
      const double unseen = unseen_share(factors.kurtosis(i) * factors.kurtosis(j) / residuals.n);
      factors.intervals(j, i) = factors.intervals(i, j) =
          factor(meat.intervals(i, j), independent.intervals(i, j), unseen);
      factors.tests(j, i) = factors.tests(i, j) =
          factor(meat.tests(i, j), independent.tests(i, j), unseen);
      sampled += meat.intervals(i, j);
      simple += independent.intervals(i, j);
    }
  }
  factors.design_effect = sampled / simple;
  return factors;
}

}  // namespace robfitcongraph
