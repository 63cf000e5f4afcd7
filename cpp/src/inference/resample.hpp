// Drawing resamples, and running them on threads.
#pragma once

#include <random>

#include "robfitcongraph/execution.hpp"
#include "robfitcongraph/resampling.hpp"

namespace robfitcongraph {

using Random = std::mt19937_64;

/// The rows that a fit used, each as often as its frequency says. That must be a whole number.
class Population {
 public:
  Population(const Vector& distances, const double* frequencies);

  Index size() const { return length(members_); }
  Index draw(Random& random) const;

  /// How often each row of the table occurs in `size()` draws: a resample that copies no row.
  Vector draw_frequencies(Random& random) const;

 private:
  Index rows_;
  Indices members_;
};

/// Calls `work` once for each seed. A DataError ends that resample alone.
void run_resamples(const Resampling& resampling, const Execution& execution,
                   const std::function<void(Index resample, Random&, const Execution&)>& work);

}  // namespace robfitcongraph
