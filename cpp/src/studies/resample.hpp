// Drawing resamples, and running them on threads.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "base/parallel.hpp"
#include "base/random.hpp"
#include "robfitcongraph/data_error.hpp"
#include "robfitcongraph/execution.hpp"
#include "robfitcongraph/resampling.hpp"

namespace robfitcongraph {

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
             const Vector& distances, bool incomplete = false);

  /// The number of independent members that they are worth.
  Index size() const;
  Index draw(Random& random) const;

  /// The frequency of each row of the table after `size()` draws: a resample that copies no row.
  Vector draw_frequencies(Random& random) const;

  /// The same after drawing this share of the members without replacement.
  Vector draw_subsample(double share, Random& random) const;

 private:
  void count(Index member, Vector& frequencies) const;

  Index rows_;
  const double* frequencies_;
  double worth_;
  Indices members_;
  std::vector<Indices> groups_;  // What the members stand for, if not for rows.
};

/// Calls `work(random, execution)` once for each seed, on threads, and hands what it returns to
/// `take(resample, result)`, in the order of the seeds. It returns an optional; nothing, or a
/// DataError, ends that resample alone.
template <class Draw, class Take>
void run_resamples(const Resampling& resampling, const Execution& execution, Draw work, Take take) {
  using Result = decltype(work(std::declval<Random&>(), execution));
  const Index count = length(resampling.seeds);
  // Their results wait together, so that no thread waits for its turn.
  constexpr Index kBatch = 256;
  for (Index first = 0; first < count; first += kBatch) {
    std::vector<Result> results(std::min(kBatch, count - first));
    std::vector<std::optional<DataError>> errors(results.size());
    run_tasks(length(results), execution, [&](Index k, int, const Execution& alone) {
      Random random(resampling.seeds[first + k]);
      try {
        results[k] = work(random, alone);
      } catch (const DataError& error) {
        errors[k] = error;
      }
      if (resampling.done) ++*resampling.done;
    });
    for (Index k = 0; k < length(results); ++k) {
      if (results[k]) take(first + k, std::move(*results[k]));
      if (errors[k] && resampling.errors) resampling.errors->push_back(*errors[k]);
    }
  }
}

}  // namespace robfitcongraph
