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
    : rows_(data.rows), frequencies_(frequencies), worth_(design.worth.value_or(1)) {
  if (!design.simple()) {
    groups_ = independent_groups(data, frequencies, design, incomplete);
    members_.resize(groups_.size());
    std::iota(members_.begin(), members_.end(), 0);
    return;
  }
  for (Index i = 0; i < rows_; ++i) {
    const double given = frequencies ? frequencies[i] / worth_ : 1, times = std::round(given);
    require(std::abs(times - given) <= 1e-12 * times && times < 1e15,
            "resampling needs whole frequencies");
    if (!std::isnan(distances(i))) members_.insert(members_.end(), static_cast<size_t>(times), i);
  }
}

Index Population::size() const {
  return std::lround(worth_ * static_cast<double>(members_.size()));
}

Index Population::draw(Random& random) const {
  return members_[draw_below(length(members_), random)];
}

void Population::count(Index member, Vector& frequencies) const {
  if (groups_.empty()) {
    ++frequencies(member);
  } else {
    for (Index i : groups_[member]) frequencies(i) += frequencies_ ? frequencies_[i] / worth_ : 1;
  }
}

Vector Population::draw_frequencies(Random& random) const {
  Vector frequencies = Vector::Zero(rows_);
  for (Index k = 0; k < size(); ++k) count(draw(random), frequencies);
  return frequencies;
}

Vector Population::draw_subsample(double share, Random& random) const {
  Vector frequencies = Vector::Zero(rows_);
  // To stray from the whole as far as a share of independent members would, it takes fewer.
  const double fewer = worth_ == 1 ? 1 : worth_ / (1 - share * (1 - worth_));
  const Index all = length(members_);
  Index wanted = std::lround(fewer * share * static_cast<double>(all));
  for (Index k = 0; k < all; ++k) {
    if (draw_below(all - k, random) >= wanted) continue;
    count(members_[k], frequencies);
    --wanted;
  }
  return frequencies * (worth_ / fewer);
}

}  // namespace robfitcongraph
