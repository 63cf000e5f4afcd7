#include "inference/resample.hpp"

#include <cmath>

#include "base/parallel.hpp"
#include "robfitcongraph/data_error.hpp"

namespace robfitcongraph {

Population::Population(const Vector& distances, const double* frequencies)
    : rows_(distances.size()) {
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
  for (Index k = 0; k < size(); ++k) ++frequencies(draw(random));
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
