#include "search/landscape.hpp"

#include <algorithm>
#include <utility>

#include "base/simd.hpp"
#include "constraint/sweep.hpp"
#include "robfitcongraph/cholesky.hpp"
#include "robfitcongraph/data_error.hpp"

namespace robfitcongraph {
namespace {

/// For each i, the factor by which the residual variance of j changes if i joins or leaves its
/// regression on the variables b.
Vector regression_factors(const Matrix& r, const Matrix& w, const Indices& b, Index j) {
  // Gram-Schmidt: column k of `basis` holds the covariances of all the variables with the k-th
  // regressor's standardised residual, and below them that residual's coefficients on b.
  using namespace simd;
  constexpr Index kStep = kLanes<double>;
  const Index p = w.rows(), d = length(b), padded = (p + d + kStep - 1) / kStep * kStep;
  Matrix basis = Matrix::Zero(padded, d);
  Vector sums = Vector::Zero(padded), squares = sums;
  for (Index k = 0; k < d; ++k) {
    double* column = &basis(0, k);
    std::copy_n(&w(0, b[k]), p, column);
    column[j] = r(j, b[k]);
    column[p + k] = 1;
    const double scale = 1 / std::sqrt(1 - squares(b[k]));
    const auto along = broadcast((r(j, b[k]) - sums(b[k])) * scale);
    for (Index i = 0; i < padded; i += kStep) {
      auto known = broadcast(0.0);
      for (Index l = 0; l < k; ++l)
        known = pmadd(broadcast(basis(b[k], l)), load(&basis(i, l)), known);
      const auto fresh = pmul(psub(load(column + i), known), broadcast(scale));
      store(column + i, fresh);
      store(&sums(i), pmadd(along, fresh, load(&sums(i))));
      store(&squares(i), pmadd(fresh, fresh, load(&squares(i))));
    }
  }
  const double variance = 1 - squares(j);
  Vector factors =
      1 - (r.col(j) - sums.head(p)).array().square() / (variance * (1 - squares.head(p).array()));
  for (Index k = 0; k < d; ++k)
    factors(b[k]) = 1 + sums(p + k) * sums(p + k) / (variance * squares(p + k));
  return factors.cwiseMax(1e-300);
}

}  // namespace

Landscape::Landscape(Matrix r, Mask movable, double tol)
    : r_(std::move(r)), movable_(std::move(movable)), log_det_(Cholesky(r_).log_det()), tol_(tol) {}

Position Landscape::settle(Graph graph, Matrix start, const Indices& first, double tol,
                           const Execution& execution) const {
  constexpr int kMostSweeps = 10'000;
  Matrix fitted =
      sweep_to_convergence(std::move(start), graph, {tol, kMostSweeps}, execution, first).scatter;
  const double ratio = Cholesky(fitted).log_det() - log_det_;
  if (!std::isfinite(ratio)) throw DataError(Cause::collinear_columns, dependent_columns(r_));
  return {std::move(graph), std::move(fitted), ratio, {}};
}

Position Landscape::at(const Mask& adjacency, const Execution& execution) const {
  return settle(Graph(adjacency), r_, {}, tol_, execution);
}

Position Landscape::after(const Position& from, Pair pair, const Execution& execution,
                          double ceiling) const {
  constexpr double kRough = 100;
  execution.poll();
  const auto [i, j] = pair;
  Matrix start = from.fitted;
  if (!from.graph.joined(i, j)) {
    start(i, j) = start(j, i) = r_(i, j);
    if (!Cholesky(start).regular()) start = r_;
  }
  // Sweeps only raise T, so a rough fit that is above the ceiling already needs no more of them.
  const double tol = std::isfinite(ceiling) ? kRough * tol_ : tol_;
  Position to = settle(from.graph.toggled(pair), std::move(start), {i, j}, tol, execution);
  if (tol > tol_ && to.ratio < ceiling) {
    to = settle(std::move(to.graph), std::move(to.fitted), {}, tol_, execution);
  }
  to.steps = from.steps;
  to.steps.push_back({pair, to.ratio});
  return to;
}

Matrix Landscape::factors(const Position& at) const {
  Matrix result(r_.rows(), r_.cols());
  for (Index j = 0; j < r_.cols(); ++j)
    result.col(j) = regression_factors(r_, at.fitted, at.graph.neighbours(j), j);
  return result;
}

Vector Landscape::factors_after(const Position& at, Index j, Index other) const {
  return regression_factors(r_, at.fitted, toggled(at.graph.neighbours(j), other), j);
}

std::vector<Move> Landscape::moves(const Position& from, double add_below,
                                   double remove_below) const {
  const Index p = r_.rows();
  const Matrix factors = this->factors(from);
  const double add_limit = std::exp(add_below), remove_limit = std::exp(remove_below);
  std::vector<Move> found;
  for (Index i = 0; i < p; ++i) {
    for (Index j = i + 1; j < p; ++j) {
      const bool adds = !from.graph.joined(j, i);
      const double factor = std::max(factors(i, j), factors(j, i));
      if (movable_(j, i) && factor < (adds ? add_limit : remove_limit))
        found.push_back({{i, j}, adds, std::log(factor)});
    }
  }
  return found;
}

void sort_moves(std::vector<Move>& moves, const std::function<double(const Move&)>& key) {
  std::stable_sort(moves.begin(), moves.end(),
                   [&](const Move& a, const Move& b) { return key(a) < key(b); });
}

}  // namespace robfitcongraph
