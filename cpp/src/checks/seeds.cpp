#include "checks/seeds.hpp"

#include <algorithm>

#include "robfitcongraph/cholesky.hpp"

namespace robfitcongraph {
namespace {

using Climbers = Eigen::Array<float, kClimbsAtOnce, 1>;
using Climbs = Eigen::Array<float, kClimbsAtOnce, Eigen::Dynamic>;

/// Moves each row of `v` to the sum of u max(u'v, 0)^3. Returns that sum's squared length.
Climbers climb(const Eigen::MatrixXf& units, Climbs& v) {
  const Index p = units.rows(), n = units.cols();
  Climbs pulls(kClimbsAtOnce, n);
  for (Index i = 0; i < n; ++i) {
    Climbers cosines = Climbers::Zero();
    for (Index j = 0; j < p; ++j) cosines += units(j, i) * v.col(j);
    pulls.col(i) = cosines.max(0.0f).cube();
  }
  Climbers heights = Climbers::Constant(1e-30f);
  for (Index j = 0; j < p; ++j) {
    Climbers even = Climbers::Zero(), odd = even;  // Two sums hide each other's latency.
    for (Index i = 1; i < n; i += 2) {
      even += units(j, i - 1) * pulls.col(i - 1);
      odd += units(j, i) * pulls.col(i);
    }
    if (n % 2 == 1) even += units(j, n - 1) * pulls.col(n - 1);
    v.col(j) = even + odd;
    heights += v.col(j).square();
  }
  v.colwise() *= heights.rsqrt().eval();
  return heights;
}

/// The row with the most near neighbours, on either side.
Vector most_neighboured(const Matrix& units) {
  const Matrix some = submatrix(units, up_to(units.rows()), evenly(up_to(units.cols()), 400));
  const Matrix cosines = some.transpose() * some;
  Index best;
  cosines.array().square().square().square().colwise().sum().maxCoeff(&best);
  return some.col(best);
}

/// Where the far rows lie, and the near ones do not.
Vector lopsided(const Matrix& units, const Eigen::ArrayXd& distances) {
  Indices order = up_to(units.cols());
  std::sort(order.begin(), order.end(),
            [&](Index a, Index b) { return distances(a) < distances(b); });
  Vector ranks(units.cols());
  for (Index k = 0; k < ranks.size(); ++k) ranks(order[k]) = double(2 * k + 1 - ranks.size());
  return (units * ranks).normalized();
}

std::vector<Vector> seed_directions(const Ground& ground) {
  const Directions& all = ground.directions;
  const Indices free = places_of(ground.free);
  const Matrix units = submatrix(all.units(), up_to(all.columns()), free);
  const std::vector<Vector> peaks = highest_peaks(units, 3 * kClimbsAtOnce, 8);
  std::vector<Vector> seeds{
      peaks.front(), most_neighboured(units),
      lopsided(units, submatrix(all.distances(), free, {0})),
      towards_long_tail(all.whitener() * first_component(all.estimate().scatter), units)};

  // A skewed column or a rare answer makes a peak on its own axis, which must not hide the others.
  const Matrix axes = all.whitener().colwise().normalized();
  const auto diffuse = std::find_if(peaks.begin(), peaks.end(), [&](const Vector& peak) {
    return (axes.transpose() * peak).cwiseAbs2().maxCoeff() < 0.5;
  });
  if (diffuse != peaks.begin() && diffuse != peaks.end()) seeds.push_back(*diffuse);
  return seeds;
}

}  // namespace

std::vector<Vector> highest_peaks(const Matrix& units, Index climbs, int steps) {
  const Eigen::MatrixXf rough = units.cast<float>();
  Matrix ends(units.rows(), climbs);
  Eigen::ArrayXd heights(climbs);
  Climbs v(kClimbsAtOnce, units.rows());
  for (Index first = 0; first < climbs; first += kClimbsAtOnce) {
    for (Index k = 0; k < kClimbsAtOnce; ++k)
      v.row(k) = rough.col((2 * (first + k) + 1) * units.cols() / (2 * climbs));
    for (int step = 0; step < steps; ++step)
      heights.segment<kClimbsAtOnce>(first) = climb(rough, v).cast<double>();
    ends.middleCols<kClimbsAtOnce>(first) = v.transpose().cast<double>();
  }

  std::vector<Vector> peaks;
  for (Index k; heights.maxCoeff(&k) > 0; heights(k) = 0) {
    peaks.push_back(ends.col(k));
    for (Index other = 0; other < climbs; ++other) {
      if (heights(other) > 0 && ends.col(other).dot(ends.col(k)) > 0.7) heights(other) = 0;
    }
  }
  return peaks;
}

Vector first_component(const Matrix& scatter) {
  const Matrix correlations = correlation(scatter);
  Index first;
  correlations.colwise().squaredNorm().maxCoeff(&first);
  Vector loadings = correlations.col(first);
  for (int step = 0; step < 16; ++step) loadings = (correlations * loadings).normalized();
  return loadings.cwiseProduct(scatter.diagonal().cwiseSqrt());
}

Vector towards_long_tail(const Vector& direction, const Matrix& units) {
  const bool forwards = (units.transpose() * direction).array().cube().sum() >= 0;
  return (forwards ? 1 : -1) * direction.normalized();
}

std::vector<Flags> seed_sets(const Ground& ground) {
  std::vector<Flags> sets;
  if (ground.free.count() < 10) return sets;
  const Index n = ground.directions.rows();
  for (const Vector& seed : seed_directions(ground)) {
    const Eigen::ArrayXd cosines = ground.directions.units().transpose() * seed;
    for (const Index count : {n / 20, n / 5})
      sets.push_back(highest_scores(cosines, ground.free, std::max<Index>(count, 8)));
  }
  return sets;
}

}  // namespace robfitcongraph
