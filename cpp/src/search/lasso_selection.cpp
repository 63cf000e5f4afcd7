// Choosing among the graphs of the lasso's path, each refitted without a penalty.
#include <algorithm>

#include "robfitcongraph/cholesky.hpp"
#include "robfitcongraph/constrained_fit.hpp"
#include "robfitcongraph/data_error.hpp"
#include "search/lasso_path.hpp"
#include "search/penalty.hpp"

namespace robfitcongraph {

Matrix multiples_for(const Evidence& evidence, const SearchOptions& options) {
  const Index p = evidence.scatter.rows();
  Matrix multiples = evidence.pair_shares.cwiseSqrt().cwiseInverse();
  for (const auto& [pairs, multiple] :
       {std::pair(&options.required, 0.0), std::pair(&options.forbidden, kInfinity)}) {
    if (!pairs->any()) continue;
    require(pairs->rows() == p, "required and forbidden must be graphs on the variables");
    if (multiples.size() == 0) multiples.setOnes(p, p);
    const Graph graph(*pairs);
    require(!(graph.adjacency().array() && multiples.array() == 0).any(),
            "an edge is required and forbidden");
    multiples = graph.adjacency().select(multiple, multiples);
  }
  return multiples;
}

Graph support_of(const SparseMatrix& precision, const Mask& required) {
  const Index p = precision.diagonal.size();
  Mask adjacency = required.size() > 0 ? required : Mask::Constant(p, p, false);
  for (Index j = 0; j < p; ++j) {
    for (const auto& entry : precision.columns[j]) adjacency(entry.row, j) = true;
  }
  return Graph(std::move(adjacency));
}

Selection select_on_path(const Evidence& evidence, const SearchOptions& options,
                         const Execution& execution) {
  const Index p = evidence.scatter.rows();
  const Penalty penalty(evidence.size, options.gamma, p, evidence.pair_shares);
  LassoSolver solver(evidence.scatter, multiples_for(evidence, options), execution);
  Mask best, previous;
  double first = kNaN, least = kInfinity, best_log_det = 0;
  Index best_edges = 0;
  bool rising = false;

  // A graph needs fewer digits than its weights do, and a determinant is stationary at its fit.
  const Stopping rough{1e-4, 200}, rougher{1e-3, 200};
  walk_path(solver, rough, options.done, [&](double, const LassoSolution& solution) {
    const Graph graph = support_of(solution.precision, options.required);
    if (previous.size() > 0 && previous == graph.adjacency()) return true;
    previous = graph.adjacency();
    // The likelihood grows without bound as a graph nears what the rows can fit at all.
    const auto degeneracy = static_cast<double>(Peeling(graph).degeneracy);
    if (best.size() > 0 && 2 * degeneracy > evidence.size) return false;
    double log_det;
    try {
      log_det = correlation_log_det(
          fit_singular(evidence.scatter, p, graph, rougher, execution).scatter, graph);
    } catch (const DataError&) {
      if (!rising) throw;  // The best graph would join columns that are linearly dependent.
      return false;
    }
    const double criterion = log_det + penalty.of(graph);
    rising = !(criterion < least);
    if (!rising) {
      least = criterion;
      best = graph.adjacency();
      best_log_det = log_det;
      best_edges = graph.edges();
    }
    // With a common factor the criterion has several minima, so a small rise settles nothing.
    if (std::isnan(first)) first = criterion;
    const double rise = criterion - least;
    return rise < 10 * penalty.typical() ||
           (rise < (first - least) / 10 && graph.edges() < 3 * best_edges);
  });
  return {best, best_log_det, {}, best, penalty.each()};
}

}  // namespace robfitcongraph
