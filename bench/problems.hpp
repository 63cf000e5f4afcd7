// Simulated problems, and a check of a fit that shares no code with the core.
#pragma once

#include <Eigen/Cholesky>
#include <algorithm>
#include <random>
#include <robfitcongraph/fit.hpp>

namespace problems {

using namespace robfitcongraph;

inline Graph random_graph(Index p, double density, std::mt19937_64& rng) {
  std::bernoulli_distribution joined(density);
  Mask adjacency = Mask::Constant(p, p, false);
  for (Index j = 0; j < p; ++j) {
    for (Index i = 0; i < j; ++i) adjacency(i, j) = adjacency(j, i) = joined(rng);
  }
  return Graph(adjacency);
}

/// Rows of a t distribution with 5 degrees of freedom, whose precision has the graph's zeros.
inline Matrix t_sample(const Graph& graph, Index n, std::mt19937_64& rng) {
  const Matrix adjacency = graph.adjacency().cast<double>();
  Matrix precision = -adjacency;
  precision.diagonal() = 1.2 * adjacency.rowwise().sum().array() + 0.1;
  std::normal_distribution<double> normal;
  std::chi_squared_distribution<double> chi_square(5);
  Matrix columns = Matrix::NullaryExpr(graph.size(), n, [&] { return normal(rng); });
  for (auto column : columns.colwise()) column /= std::sqrt(chi_square(rng) / 5);
  return precision.llt().matrixU().solve(columns).transpose();
}

/// The largest entry of `error`, on the correlation scale of `scale`, where `where` is true.
inline double relative(const Matrix& error, const Matrix& scale, const Mask& where) {
  const Vector root = scale.diagonal().cwiseSqrt();
  return where.select(error.cwiseQuotient(root * root.transpose()), 0.0).cwiseAbs().maxCoeff();
}

/// How far `fitted` is from equalling `scatter` on the graph, with an inverse that is zero off it.
inline double constraint_error(const Matrix& fitted, const Matrix& scatter, const Graph& graph) {
  Mask kept = graph.adjacency();
  kept.diagonal().setConstant(true);
  const Matrix precision = fitted.llt().solve(Matrix::Identity(graph.size(), graph.size()));
  return std::max(relative(fitted - scatter, scatter, kept),
                  relative(precision, precision, !kept.array()));
}

/// How far `estimate` is from solving the t estimating equations under the graph.
inline double equation_error(const Matrix& x, const Estimate& estimate, const Graph& graph,
                             double df) {
  const Matrix y = (x.rowwise() - estimate.location.transpose()).transpose();
  const Vector r = y.cwiseProduct(estimate.scatter.llt().solve(y)).colwise().sum();
  const Vector w = (df + static_cast<double>(x.cols())) / (df + r.array());
  const Matrix weighted = y * w.asDiagonal() / static_cast<double>(x.rows());
  const Vector shift =
      weighted.rowwise().sum().cwiseQuotient(estimate.scatter.diagonal().cwiseSqrt());
  return std::max(shift.cwiseAbs().maxCoeff(),
                  constraint_error(estimate.scatter, weighted * y.transpose(), graph));
}

/// How far `precision` is from the conditions for the lasso's optimum, on the correlation scale.
inline double lasso_error(const Matrix& precision, const Matrix& scatter, double penalty) {
  const Index p = scatter.rows();
  const Vector root = scatter.diagonal().cwiseSqrt();
  const Matrix excess = precision.llt().solve(Matrix::Identity(p, p)) -
                        scatter.cwiseQuotient(root * root.transpose());
  double worst = 0;
  for (Index j = 0; j < p; ++j) {
    for (Index i = 0; i < p; ++i) {
      const double due = i == j ? 0 : std::copysign(penalty, precision(i, j));
      const double off =
          precision(i, j) == 0 ? std::abs(excess(i, j)) - penalty : std::abs(excess(i, j) - due);
      if (!(off <= worst)) worst = off;
    }
  }
  return worst;
}

}  // namespace problems
