#include "search/landscape.hpp"

#include <algorithm>
#include <utility>

#include "constraint/definite_start.hpp"
#include "constraint/sweep.hpp"
#include "robfitcongraph/cholesky.hpp"
#include "robfitcongraph/data_error.hpp"
#include "search/regression.hpp"

namespace robfitcongraph {

Landscape::Landscape(Matrix r, Mask movable, Index most_neighbours, double tol)
    : r_(std::move(r)), movable_(std::move(movable)), most_neighbours_(most_neighbours), tol_(tol) {
  const Cholesky factor(r_);
  regular_ = factor.regular();
  log_det_ = regular_ ? factor.log_det() : 0;
}

Matrix Landscape::start_for(const Graph& graph, const Execution& execution) const {
  return regular_ ? r_ : definite_completion(r_, graph, r_.rows(), execution);
}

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
  const Graph graph(adjacency);
  return settle(graph, start_for(graph, execution), {}, tol_, execution);
}

Position Landscape::after(const Position& from, Pair pair, const Execution& execution,
                          double ceiling) const {
  constexpr double kRough = 100;
  execution.poll();
  const auto [i, j] = pair;
  Matrix start = from.fitted;
  if (!from.graph.joined(i, j)) {
    start(i, j) = start(j, i) = r_(i, j);
    if (!Cholesky(start).regular()) start = start_for(from.graph.toggled(pair), execution);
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

std::vector<Move> Landscape::moves(const Position& from, double add_below,
                                   double remove_below) const {
  const Index p = r_.rows();
  Matrix factors(p, p), spreads(p, p), signals(p, p);
  VertexRegression regression;
  for (Index j = 0; j < p; ++j) {
    regression.solve(r_, from.fitted, from.graph.neighbours(j), j);
    spreads.col(j) = regression.spreads();
    signals.col(j) = regression.signals();
    for (Index i = 0; i < p; ++i) factors(i, j) = regression.factor(i, !from.graph.joined(i, j));
  }
  const double add_limit = std::exp(add_below), remove_limit = std::exp(remove_below);
  std::vector<Move> found;
  for (Index i = 0; i < p; ++i) {
    for (Index j = i + 1; j < p; ++j) {
      const bool adds = !from.graph.joined(j, i);
      if (adds && !(has_room(from.graph.neighbours(i)) && has_room(from.graph.neighbours(j))))
        continue;
      const double factor = std::max(factors(i, j), factors(j, i));
      if (movable_(j, i) && factor < (adds ? add_limit : remove_limit))
        found.push_back({{i, j},
                         adds,
                         std::log(factor),
                         forecast(adds, signals(j, i), spreads(i, j) * spreads(j, i))});
    }
  }
  return found;
}

void sort_moves(std::vector<Move>& moves, const std::function<double(const Move&)>& key) {
  std::stable_sort(moves.begin(), moves.end(),
                   [&](const Move& a, const Move& b) { return key(a) < key(b); });
}

}  // namespace robfitcongraph
