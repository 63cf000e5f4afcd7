#include "studies/centrality.hpp"

#include <functional>
#include <queue>
#include <utility>

#include "robfitcongraph/sparse_matrix.hpp"

namespace robfitcongraph {
namespace {

using EdgeLengths = std::vector<SparseMatrix::Column>;

/// Dijkstra's method. Returns the vertices that `source` reaches, the nearest first.
Indices find_distances(const EdgeLengths& lengths, Index source, Vector& distances) {
  using Visit = std::pair<double, Index>;
  std::priority_queue<Visit, std::vector<Visit>, std::greater<>> waiting;
  Indices reached;
  distances.setConstant(length(lengths), kInfinity);
  waiting.emplace(distances(source) = 0, source);
  while (!waiting.empty()) {
    const auto [distance, j] = waiting.top();
    waiting.pop();
    if (distance > distances(j)) continue;
    reached.push_back(j);
    for (const auto& [i, step] : lengths[j]) {
      if (distance + step < distances(i)) waiting.emplace(distances(i) = distance + step, i);
    }
  }
  return reached;
}

}  // namespace

PathCentrality path_centrality(const Matrix& weights, const Execution& execution) {
  constexpr double kTie = 1 + 1e-10;  // Paths whose lengths differ by rounding share the credit.
  const Index p = weights.rows();
  EdgeLengths lengths(p);
  for (Index j = 0; j < p; ++j) {
    for (Index i = 0; i < p; ++i) {
      if (i != j && weights(i, j) != 0) lengths[j].push_back({i, 1 / std::abs(weights(i, j))});
    }
  }

  PathCentrality centrality{Vector(p), Vector::Zero(p)};
  Vector distances, paths, credit;
  const auto for_each_predecessor = [&](Index j, auto visit) {
    for (const auto& [i, step] : lengths[j]) {
      if (distances(i) < distances(j) && distances(i) + step <= kTie * distances(j)) visit(i);
    }
  };
  for (Index source = 0; source < p; ++source) {
    execution.poll();
    const Indices reached = find_distances(lengths, source, distances);
    centrality.closeness(source) = 1 / distances.sum();
    paths = Vector::Unit(p, source);
    for (Index j : reached) for_each_predecessor(j, [&](Index i) { paths(j) += paths(i); });
    credit.setZero(p);
    for (Index k = length(reached) - 1; k > 0; --k) {
      const Index j = reached[k];
      for_each_predecessor(j, [&](Index i) { credit(i) += paths(i) / paths(j) * (1 + credit(j)); });
      centrality.betweenness(j) += credit(j);
    }
  }
  return centrality;
}

}  // namespace robfitcongraph
