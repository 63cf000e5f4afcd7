#include "studies/resample.hpp"

#include <cmath>
#include <numeric>
#include <utility>

#include "inference/clusters.hpp"
#include "robfitcongraph/data_error.hpp"

namespace robfitcongraph {

double Normal::operator()(Random& random) {
  if (!std::isnan(spare_)) return std::exchange(spare_, kNaN);
  const auto uniform = [&] { return static_cast<double>(random()) * 0x1p-63 - 1; };
  for (;;) {
    const double u = uniform(), v = uniform(), square = u * u + v * v;
    if (square >= 1 || square == 0) continue;
    const double factor = std::sqrt(-2 * std::log(square) / square);
    spare_ = u * factor;
    return v * factor;
  }
}

Population::Population(const DataView& data, const double* frequencies, const Design& design,
                       const Vector& distances, bool incomplete)
    : rows_(data.rows), frequencies_(frequencies) {
  if (!design.simple()) {
    groups_ = independent_groups(data, frequencies, design, incomplete);
    members_.resize(groups_.size());
    std::iota(members_.begin(), members_.end(), 0);
    return;
  }
  for (Index i = 0; i < rows_; ++i) {
    const double times = frequencies ? frequencies[i] : 1;
    require(times == std::floor(times) && times < 1e15, "resampling needs whole frequencies");
    if (!std::isnan(distances(i))) members_.insert(members_.end(), static_cast<size_t>(times), i);
  }
}

Index Population::draw(Random& random) const { return members_[draw_below(size(), random)]; }

void Population::count(Index member, Vector& frequencies) const {
  if (groups_.empty()) {
    ++frequencies(member);
  } else {
    for (Index i : groups_[member]) frequencies(i) += frequencies_ ? frequencies_[i] : 1;
  }
}

Vector Population::draw_frequencies(Random& random) const {
  Vector frequencies = Vector::Zero(rows_);
  for (Index k = 0; k < size(); ++k) count(draw(random), frequencies);
  return frequencies;
}

Vector Population::draw_subsample(double share, Random& random) const {
  Vector frequencies = Vector::Zero(rows_);
  Index wanted = std::lround(share * static_cast<double>(size()));
  for (Index k = 0; k < size(); ++k) {
    if (draw_below(size() - k, random) >= wanted) continue;
    count(members_[k], frequencies);
    --wanted;
  }
  return frequencies;
}

}  // namespace robfitcongraph
