#include "landscape.hpp"

#include <algorithm>
#include <utility>

#include "robfitcongraph/cholesky.hpp"
#include "robfitcongraph/data_error.hpp"
#include "sweep.hpp"

namespace robfitcongraph {
namespace {

/// Writes, for each i, the factor by which the residual variance of j changes if i joins or leaves
/// its regression on its neighbours b. `basis` is workspace.
void regression_factors(const Matrix& r, const Matrix& w, const Indices& b, Index j, Matrix& basis,
                        Eigen::Ref<Vector> factors) {
  // Gram-Schmidt: column k of `basis` holds the covariances of all the variables with the k-th
  // neighbour's standardised residual, and below them that residual's coefficients on b.
  const Index p = w.rows(), d = length(b);
  Vector sums = Vector::Zero(p + d), squares = sums;
  for (Index k = 0; k < d; ++k) {
    auto column = basis.col(k).head(p + d);
    column.head(p) = w.col(b[k]);
    column.tail(d).setUnit(k);
    for (Index l = 0; l < k; ++l) column -= basis(b[k], l) * basis.col(l).head(p + d);
    column *= 1 / std::sqrt(column(b[k]));
    sums += column(j) * column;
    squares += column.cwiseAbs2();
  }
  const double variance = 1 - squares(j);
  factors =
      1 - (r.col(j) - sums.head(p)).array().square() / (variance * (1 - squares.head(p).array()));
  for (Index k = 0; k < d; ++k)
    factors(b[k]) = 1 + sums(p + k) * sums(p + k) / (variance * squares(p + k));
}

}  // namespace

Landscape::Landscape(Matrix r, Mask movable, double tol)
    : r_(std::move(r)), movable_(std::move(movable)), log_det_(Cholesky(r_).log_det()), tol_(tol) {}

Position Landscape::settle(Graph graph, Matrix start, const Execution& execution) const {
  constexpr int kMostSweeps = 10'000;
  Matrix fitted =
      sweep_to_convergence(std::move(start), graph, {tol_, kMostSweeps}, execution).scatter;
  const double ratio = Cholesky(fitted).log_det() - log_det_;
  if (!std::isfinite(ratio)) throw DataError(Cause::collinear_columns, dependent_columns(r_));
  return {std::move(graph), std::move(fitted), ratio, {}};
}

Position Landscape::at(const Mask& adjacency, const Execution& execution) const {
  return settle(Graph(adjacency), r_, execution);
}

Position Landscape::after(const Position& from, Pair pair, const Execution& execution) const {
  execution.poll();
  const auto [i, j] = pair;
  Mask adjacency = from.graph.adjacency();
  adjacency(i, j) = adjacency(j, i) = !adjacency(i, j);
  Matrix start = from.fitted;
  start(i, j) = start(j, i) = r_(i, j);
  if (adjacency(i, j) && !Cholesky(start).regular()) start = r_;
  Position to = settle(Graph(std::move(adjacency)), std::move(start), execution);
  to.steps = from.steps;
  to.steps.push_back({pair, to.ratio});
  return to;
}

std::vector<Move> Landscape::moves(const Position& from, double add_below,
                                   double remove_below) const {
  const Index p = r_.rows();
  Matrix factors(p, p), basis(2 * p, p);
  for (Index j = 0; j < p; ++j)
    regression_factors(r_, from.fitted, from.graph.neighbours(j), j, basis, factors.col(j));

  const double add_limit = std::exp(add_below), remove_limit = std::exp(remove_below);
  std::vector<Move> found;
  for (Index i = 0; i < p; ++i) {
    for (Index j = i + 1; j < p; ++j) {
      const bool adds = !from.graph.joined(j, i);
      const double factor = std::max({1e-300, factors(i, j), factors(j, i)});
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
