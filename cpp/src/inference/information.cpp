#include "robfitcongraph/information.hpp"

#include <algorithm>
#include <utility>

#include "inference/chordal_information.hpp"
#include "inference/isserlis.hpp"
#include "robfitcongraph/constrained_fit.hpp"

namespace robfitcongraph {
namespace {

/// c' A^-1 c for the vector c of each pair, a batch of pairs at a time.
Vector explained(const Cholesky& a, const Pairs& pairs, const Execution& execution,
                 const std::function<Matrix(const Pairs&)>& vectors_of) {
  const Index batch = std::max<Index>(64, 1'000'000 / a.lower().rows());
  Vector result(length(pairs));
  for (Index first = 0; first < length(pairs); first += batch) {
    execution.poll();
    const Pairs some(pairs.begin() + first, pairs.begin() + std::min(first + batch, length(pairs)));
    const Matrix whitened = a.whiten(vectors_of(some));
    for (Index k = 0; k < length(some); ++k) result(first + k) = whitened.col(k).squaredNorm();
  }
  return result;
}

bool through_missing_pairs(const Graph& graph, const Patterns& patterns) {
  return patterns.empty() && graph.missing_edges() < graph.size() + graph.edges();
}

/// With only a few pairs missing, their own matrix is smaller than the cliques.
std::optional<std::vector<Clique>> cliques_if_cheaper(const Graph& graph) {
  if (graph.missing_edges() < graph.size()) return {};
  return chordal_cliques(graph);
}

Vector joint_edge_variances(const Matrix& fitted, const Graph& graph, const Patterns& patterns,
                            const Execution& execution) {
  // In units that give K a unit diagonal, rho = -K_ij, and -d rho = dK_ij + rho (dK_ii + dK_jj)
  // / 2.
  const Matrix precision = standardised_precision(fitted, graph), k = correlation(precision);
  const Pairs edges = graph.pairs(true), free = free_pairs(graph);
  const Index p = graph.size();
  Vector variances(length(edges));

  if (!through_missing_pairs(graph, patterns)) {
    const Matrix w = rescaled(correlation(fitted), precision.diagonal().cwiseSqrt());
    const Matrix c = Isserlis(w, patterns, execution).factor(free).inverse();  // Of K_ii / 2, K_ij.
    for (Index e = 0; e < length(edges); ++e) {
      const auto [i, j] = edges[e];
      const double rho = -k(i, j);
      variances(e) = c(p + e, p + e) + 2 * rho * (c(p + e, i) + c(p + e, j)) +
                     rho * rho * (c(i, i) + 2 * c(i, j) + c(j, j));
    }
    return variances;
  }

  // The unconstrained variance, less what knowing the zeros of K explains.
  for (Index e = 0; e < length(edges); ++e)
    variances(e) = std::pow(1 - std::pow(k(edges[e].i, edges[e].j), 2), 2);
  if (graph.missing_edges() == 0) return variances;
  const Pairs missing = graph.pairs(false);
  const Isserlis isserlis(k, patterns, execution);
  const Matrix with_diagonal = isserlis.between(missing, Pairs(free.begin(), free.begin() + p));
  return variances - explained(isserlis.factor(missing), edges, execution, [&](const Pairs& some) {
           Matrix c = isserlis.between(missing, some);
           for (Index e = 0; e < c.cols(); ++e) {
             const auto [i, j] = some[e];
             c.col(e) -= k(i, j) / 2 * (with_diagonal.col(i) + with_diagonal.col(j));
           }
           return c;
         });
}

Vector joint_residual_variances(const Matrix& fitted, const Graph& graph, const Patterns& patterns,
                                const Execution& execution) {
  const Pairs missing = graph.pairs(false), free = free_pairs(graph);
  if (missing.empty()) return {};
  if (through_missing_pairs(graph, patterns)) {
    const Matrix k = standardised_precision(fitted, graph);
    return Isserlis(k, patterns, execution).factor(missing).inverse().diagonal();
  }
  const Matrix w = correlation(fitted);
  const Isserlis isserlis(w, patterns, execution);
  return isserlis.diagonal(missing) -
         explained(isserlis.factor(free), missing, execution,
                   [&](const Pairs& some) { return isserlis.between(free, some); });
}

/// The information of one component says nothing of another. A pair that lies in two has the
/// variance 1, as any two independent variables have.
template <class ClosedForm, class Joint>
Vector by_component(const Matrix& fitted, const Graph& graph, bool joined, ClosedForm closed_form,
                    Joint joint, const Execution& execution) {
  Matrix all = Matrix::Ones(graph.size(), graph.size());
  for (const Indices& c : connected_components(graph)) {
    const Graph part = graph.subgraph(c);
    const Pairs pairs = part.pairs(joined);
    if (pairs.empty()) continue;
    const Matrix w = correlation(submatrix(fitted, c, c));
    try {
      if (const auto cliques = cliques_if_cheaper(part)) {
        set_symmetric(all, c, c, closed_form(w, *cliques, execution));
        continue;
      }
      const Vector variances = joint(w, part, Patterns(), execution);
      for (Index k = 0; k < length(pairs); ++k) {
        const Index i = c[pairs[k].i], j = c[pairs[k].j];
        all(i, j) = all(j, i) = variances(k);
      }
    } catch (DataError& error) {
      for (Index& j : error.columns) j = c[j];
      throw;
    }
  }
  const Pairs pairs = graph.pairs(joined);
  Vector variances(length(pairs));
  for (Index k = 0; k < length(pairs); ++k) variances(k) = all(pairs[k].j, pairs[k].i);
  return variances;
}

}  // namespace

Vector edge_variances(const Matrix& fitted, const Graph& graph, const Patterns& patterns,
                      const Execution& execution) {
  if (!patterns.empty()) return joint_edge_variances(fitted, graph, patterns, execution);
  return by_component(fitted, graph, true, chordal_edge_variances, joint_edge_variances, execution);
}

Vector residual_variances(const Matrix& fitted, const Graph& graph, const Patterns& patterns,
                          const Execution& execution) {
  if (!patterns.empty()) return joint_residual_variances(fitted, graph, patterns, execution);
  return by_component(fitted, graph, false, chordal_residual_variances, joint_residual_variances,
                      execution);
}

InformationCost information_cost(const Graph& graph, bool of_edges, const Patterns& patterns) {
  InformationCost cost;
  const auto add = [&](const Graph& part) {
    const bool through_missing = through_missing_pairs(part, patterns);
    const Index side = through_missing ? part.missing_edges() : part.size() + part.edges();
    // Either the matrix is inverted, or it is solved against a vector for each pair asked about.
    const Index asked = of_edges ? part.edges() : part.missing_edges();
    const auto d = static_cast<double>(side);
    const double vectors = through_missing == of_edges ? static_cast<double>(asked) : 2 * d / 3;
    const double entries = d * (d + vectors) * static_cast<double>(patterns.shares.size() + 1);
    cost.side = std::max(cost.side, side);
    cost.flops += d * d * (d / 3 + vectors) + 60 * entries;  // An entry is four scattered reads.
  };
  if (!patterns.empty()) {
    add(graph);
    return cost;
  }
  for (const Indices& c : connected_components(graph)) {
    if (const Graph part = graph.subgraph(c); !cliques_if_cheaper(part)) add(part);
  }
  return cost;
}

}  // namespace robfitcongraph
