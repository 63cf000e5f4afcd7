#include "inference/resample.hpp"

#include <cmath>
#include <numeric>
#include <utility>

#include "base/parallel.hpp"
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
                       const Vector& distances)
    : rows_(data.rows), frequencies_(frequencies) {
  if (!design.simple()) {
    groups_ = independent_groups(data, frequencies, design);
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

Index Population::draw(Random& random) const {
  return members_[random() % members_.size()];  // Its bias is below size / 2^64.
}

Vector Population::draw_frequencies(Random& random) const {
  Vector frequencies = Vector::Zero(rows_);
  for (Index k = 0; k < size(); ++k) {
    if (groups_.empty()) {
      ++frequencies(draw(random));
    } else {
      for (Index i : groups_[draw(random)]) frequencies(i) += frequencies_ ? frequencies_[i] : 1;
    }
  }
  return frequencies;
}

void run_resamples(const Resampling& resampling, const Execution& execution,
                   const std::function<void(Index, Random&, const Execution&)>& work) {
  run_tasks(length(resampling.seeds), execution, [&](Index resample, int, const Execution& alone) {
    Random random(resampling.seeds[resample]);
    try {
      work(resample, random, alone);
    } catch (const DataError&) {
      // The caller finds no result in this resample's place, and counts it.
    }
    if (resampling.done) ++*resampling.done;
  });
}

}  // namespace robfitcongraph
