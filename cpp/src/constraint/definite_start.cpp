#include "constraint/definite_start.hpp"

#include <algorithm>

#include "constraint/sweep.hpp"
#include "robfitcongraph/cholesky.hpp"
#include "robfitcongraph/data_error.hpp"

namespace robfitcongraph {
namespace {

bool definite_less(Matrix w, double shift) {
  w.diagonal().array() -= shift;
  return Cholesky(w).regular();
}

/// A large clique, though maybe not the largest.
Indices greedy_clique(const Graph& graph, const Indices& order) {
  Indices clique;
  for (auto j = order.rbegin(); j != order.rend(); ++j) {
    if (std::all_of(clique.begin(), clique.end(), [&](Index i) { return graph.joined(i, *j); }))
      clique.push_back(*j);
  }
  return clique;
}

/// A dense graph may still have an estimate. Showing that it has none can take very long.
bool search_for_completion(Matrix& w, const Graph& graph, const Execution& execution) {
  const auto p = static_cast<double>(graph.size());
  double flops_left = 2e10, sweep_flops = 0;
  for (Index j = 0; j < graph.size(); ++j) {
    const auto degree = static_cast<double>(length(graph.neighbours(j)));
    sweep_flops += degree * (degree * degree / 3 + 2 * p) + 1e4;
  }
  return lower_onto_unit_diagonal(w, [&](Matrix& raised) {
    const double affordable = std::min(flops_left / sweep_flops, 50.0);
    if (affordable < 1) return false;
    ConstrainedFit fit = sweep_to_convergence(std::move(raised), graph,
                                              {1e-2, static_cast<int>(affordable)}, execution);
    raised = std::move(fit.scatter);
    flops_left -= fit.sweeps * sweep_flops + p * p * p;
    return true;
  });
}

}  // namespace

bool lower_onto_unit_diagonal(Matrix& w, const std::function<bool(Matrix&)>& centre) {
  constexpr double kHair = 1e-8;
  constexpr int kMostSteps = 500;
  double excess = 1.0 / 32;
  for (; !definite_less(w, -excess / 2); excess *= 2) {
    if (excess > 1 / (kHair * kHair)) return false;  // The unit diagonal is lost in rounding.
  }
  double step = excess;
  for (int steps = 0; steps < kMostSteps && excess > kHair; ++steps) {
    w.diagonal().setConstant(1 + excess);
    if (!centre(w)) break;
    // If the unit diagonal can be reached, the W with the largest determinant has no eigenvalue
    // below excess / p.
    const double least = excess / (16 * static_cast<double>(w.rows()));
    for (step = std::min(2 * step, excess); !definite_less(w, 1.25 * step); step /= 2) {
      if (step < least) return false;
    }
    excess -= step;
  }
  w.diagonal().setOnes();
  return excess == 0;
}

void check_clique(const Matrix& r, Indices clique, Index rank) {
  std::sort(clique.begin(), clique.end());
  if (length(clique) > rank) throw DataError(Cause::large_clique, clique, 0, length(clique));
  const Matrix block = submatrix(r, clique, clique);
  if (Cholesky(block).regular()) return;
  Indices columns = dependent_columns(block);
  for (Index& j : columns) j = clique[j];
  throw DataError(Cause::collinear_columns, columns);
}

Matrix definite_completion(const Matrix& r, const Graph& graph, Index rank,
                           const Execution& execution) {
  // Each regression gives its variable a residual of its own, and so adds 1 to the rank. That needs
  // rows only for the neighbours that have none yet (Hojsgaard and Lauritzen, arXiv:2112.10388).
  const Peeling peeling(graph);
  if (peeling.degeneracy < rank) {
    Matrix w = sweep_to_convergence(r, graph, {1, 0}, execution, peeling.order).scatter;
    if (Cholesky(w).regular()) return w;
  }
  check_clique(r, greedy_clique(graph, peeling.order), rank);
  for (const auto& [i, j] : graph.pairs(true)) {
    if (std::abs(r(i, j)) > 0.999) check_clique(r, {i, j}, rank);
  }
  if (Matrix w = r; search_for_completion(w, graph, execution)) return w;

  if (peeling.degeneracy < rank) {  // The rows are enough, so some neighbours are dependent.
    const Indices order(peeling.order.rbegin(), peeling.order.rend());
    std::vector<Indices> families = earlier_neighbours(graph, order);
    for (Index k = 0; k < graph.size(); ++k) {
      families[k].push_back(order[k]);
      check_clique(r, families[k], rank);
    }
    throw DataError(Cause::collinear_columns, dependent_columns(r));
  }
  Indices core(peeling.order.begin() + peeling.core_from, peeling.order.end());
  std::sort(core.begin(), core.end());
  throw DataError(Cause::dense_core, core, 0, peeling.degeneracy + 1);
}

}  // namespace robfitcongraph
