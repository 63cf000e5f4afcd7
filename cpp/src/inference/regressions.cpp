#include "inference/regressions.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "robfitcongraph/data_error.hpp"

namespace robfitcongraph {
namespace {

Indices checked_order(Indices order, const Estimate& estimate, const Graph& graph) {
  const Index p = graph.size();
  require(estimate.location.size() == p && estimate.scatter.rows() == p &&
              estimate.scatter.cols() == p,
          "the estimate and the graph must have the same variables");
  Indices sorted = order;
  std::sort(sorted.begin(), sorted.end());
  require(sorted == up_to(p), "the order must name each variable once");
  return order;
}

}  // namespace

Regressions::Regressions(const Estimate& estimate, const Graph& graph, Indices variables,
                         double rows, double divisor, bool known_centre,
                         WeightFunction weight_function)
    : order(checked_order(std::move(variables), estimate, graph)),
      units{estimate.location, estimate.scatter.diagonal().cwiseSqrt()},
      correlations(submatrix(correlation(estimate.scatter), order, order)),
      factor(correlations),
      weight(weight_function),
      n(rows),
      gain(1 / divisor),
      intercept(known_centre ? 0 : divisor / rows),
      joined_(submatrix(graph.adjacency(), order, order)) {
  const Index p = graph.size();
  for (Index place = 0; place < p; ++place) {
    const Index d = joined_.col(place).head(place).count();
    degrees_.push_back(d);
    if (d == place) continue;
    tested.push_back(place);
    flops += std::pow(static_cast<double>(std::min(d, place - d)) + 8, 2);
    if (by_others(place) && inverse.size() == 0) inverse = factor.whiten(Matrix::Identity(p, p));
  }
  flops += static_cast<double>(p * p);
}

/// The last term is what it costs to keep u up to date.
bool Regressions::by_others(Index place) const {
  const Index d = degrees_[place], k = place - d;
  return d * d > k * k + 6 * place;
}

NeighbourFit Regressions::at(Index place) const {
  NeighbourFit one{place, by_others(place), {}, {}, 0};
  for (Index l = 0; l < place; ++l) {
    if (joined_(l, place) != one.by_others) one.inputs.push_back(l);
  }
  const Index m = length(one.inputs);
  one.inputs.push_back(place);
  if (one.by_others) {
    const Indices others(one.inputs.begin(), one.inputs.end() - 1);
    const Matrix earlier = submatrix(inverse, up_to(place), others);
    const Matrix slopes = submatrix(inverse, {place}, others).transpose();
    const Cholesky precision(earlier.transpose() * earlier);
    one.lower = Matrix::Identity(m + 1, m + 1);
    one.lower.topLeftCorner(m, m) = precision.lower();
    one.lower.row(m).head(m) = precision.whiten(slopes).transpose();
    one.explained = 1 - 1 / one.lower.row(m).squaredNorm();
  } else {
    one.lower = Cholesky(submatrix(correlations, one.inputs, one.inputs)).lower();
    one.explained = 1 - std::pow(factor.lower()(place, place) / one.lower(m, m), 2);
  }
  return one;
}

}  // namespace robfitcongraph
