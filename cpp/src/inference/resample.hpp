// Drawing resamples, and running them on threads.
#pragma once

#include <random>

#include "robfitcongraph/execution.hpp"
#include "robfitcongraph/resampling.hpp"

namespace robfitcongraph {

/// The standard fixes this generator's numbers, but not those of its distributions. So that a seed
/// gives the same resamples with every library, none of them is used.
using Random = std::mt19937_64;

/// Standard normal values, by Marsaglia and Bray's polar method.
class Normal {
 public:
  double operator()(Random& random);

 private:
  double spare_ = kNaN;  // They come in pairs.
};

/// The rows that a fit used, each as often as its frequency says. That must be a whole number. With
/// a design its members are the independent groups of rows instead.
class Population {
 public:
  Population(const DataView& data, const double* frequencies, const Design& design,
             const Vector& distances);

  Index size() const { return length(members_); }
  Index draw(Random& random) const;

  /// The frequency of each row of the table after `size()` draws: a resample that copies no row.
  Vector draw_frequencies(Random& random) const;

 private:
  Index rows_;
  const double* frequencies_;
  Indices members_;
  std::vector<Indices> groups_;  // What the members stand for, if not for rows.
};

/// Calls `work` once for each seed. A DataError ends that resample alone.
void run_resamples(const Resampling& resampling, const Execution& execution,
                   const std::function<void(Index resample, Random&, const Execution&)>& work);

}  // namespace robfitcongraph
