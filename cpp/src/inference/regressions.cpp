#include "inference/regressions.hpp"

#include <algorithm>
#include <cmath>

namespace robfitcongraph {
namespace {

Indices checked_order(const Estimate& estimate, const Graph& graph, const Vector& priority) {
  const Index p = graph.size();
  require(estimate.location.size() == p && estimate.scatter.rows() == p &&
              estimate.scatter.cols() == p && priority.size() == p,
          "the estimate and the graph must have the same variables");
  return maximum_cardinality_order(graph, priority);
}

/// Only the sample covariance divides by n - 1.
double divisor(double n, bool incomplete, const FitOptions& options) {
  return std::isinf(options.df) && !options.center && !incomplete ? n - 1 : n;
}

}  // namespace

Regressions::Regressions(const Estimate& estimate, double rows, bool incomplete,
                         const FitOptions& options, const Graph& graph, const Vector& priority)
    : order(checked_order(estimate, graph, priority)),
      units{estimate.location, estimate.scatter.diagonal().cwiseSqrt()},
      correlations(submatrix(correlation(estimate.scatter), order, order)),
      factor(correlations),
      weight(options.df),
      gaps(incomplete),
      rough(options.stopping.tol >= 1e-6 && !incomplete && factor.smallest_pivot() > 1e-3),
      n(rows),
      gain(1 / divisor(rows, incomplete, options)),
      // A row close to Tyler's location has a huge weight, but no more pull on it than another.
      intercept(options.center || weight.tyler() ? 0 : 1 / (gain * rows)),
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
