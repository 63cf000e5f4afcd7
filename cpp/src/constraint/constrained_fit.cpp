#include "robfitcongraph/constrained_fit.hpp"

#include <algorithm>
#include <utility>

#include "constraint/sweep.hpp"
#include "robfitcongraph/cholesky.hpp"
#include "robfitcongraph/data_error.hpp"

namespace robfitcongraph {
namespace {

/// A chordal graph is built up clique by clique. The vertices that a clique adds depend on those
/// before them only through its separator s, so W[before, new] = W[before, s] W[s, s]^-1 W[s, new].
Matrix complete_chordal(Matrix w, const Indices& order, const std::vector<Indices>& earlier,
                        const Execution& execution) {
  for (Index first = 0, last; first < length(order); first = last) {
    execution.poll();
    last = first + 1;
    while (last < length(order) && earlier[last].size() > earlier[last - 1].size()) ++last;
    if (first == 0) continue;
    const Indices& separator = earlier[first];
    const Indices before(order.begin(), order.begin() + first);
    const Indices added(order.begin() + first, order.begin() + last);
    const Matrix given = submatrix(w, separator, added);
    const Matrix slopes = Cholesky(submatrix(w, separator, separator)).solve(given);
    set_symmetric(w, before, added, submatrix(w, before, separator) * slopes);
    set_symmetric(w, separator, added, given);
  }
  return w;
}

/// `r` and `guess` are correlation matrices; `guess` may be empty.
ConstrainedFit fit_connected(Matrix r, const Graph& graph, Matrix guess, const Stopping& stopping,
                             const Execution& execution) {
  const Indices order = maximum_cardinality_order(graph, Vector::Zero(graph.size()));
  if (const auto earlier = earlier_neighbours(graph, order); all_cliques(graph, earlier)) {
    return {complete_chordal(std::move(r), order, earlier, execution), 1, true};
  }
  if (guess.size() > 0) {
    guess = graph.adjacency().select(r, guess);
    if (Cholesky(guess).regular()) r = std::move(guess);
  }
  return sweep_to_convergence(std::move(r), graph, stopping, execution);
}

}  // namespace

ConstrainedFit fit_constrained(const Matrix& scatter, const Graph& graph, const Stopping& stopping,
                               const Execution& execution, const Matrix* guess) {
  if (graph.missing_edges() == 0) return {scatter, 0, true};
  const Index p = graph.size();
  Matrix r = correlation(scatter), hint = guess ? correlation(*guess) : Matrix();

  ConstrainedFit fit;
  if (const auto components = connected_components(graph); components.size() == 1) {
    fit = fit_connected(std::move(r), graph, std::move(hint), stopping, execution);
  } else {
    fit.scatter = Matrix::Zero(p, p);
    for (const Indices& c : components) {
      const ConstrainedFit part =
          fit_connected(submatrix(r, c, c), graph.subgraph(c),
                        guess ? submatrix(hint, c, c) : Matrix(), stopping, execution);
      set_symmetric(fit.scatter, c, c, part.scatter);
      fit.sweeps = std::max(fit.sweeps, part.sweeps);
      fit.converged = fit.converged && part.converged;
    }
  }

  fit.scatter = rescaled(std::move(fit.scatter), scatter.diagonal().cwiseSqrt());
  for (Index j = 0; j < p; ++j) {  // These agree to the bit.
    fit.scatter(j, j) = scatter(j, j);
    for (Index i : graph.neighbours(j)) fit.scatter(i, j) = scatter(i, j);
  }
  return fit;
}

Matrix standardised_precision(const Matrix& fitted, const Graph& graph) {
  const Cholesky factor(correlation(fitted));
  if (!factor.regular()) throw DataError(Cause::collinear_columns, dependent_columns(fitted));
  const Matrix inverse = factor.inverse();
  Matrix precision = graph.adjacency().select(inverse, 0.0);
  precision.diagonal() = inverse.diagonal();
  return precision;
}

}  // namespace robfitcongraph
