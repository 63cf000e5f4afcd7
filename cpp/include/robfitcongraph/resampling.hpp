// What the bootstrap and the stability of a search have in common.
#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "robfitcongraph/data_error.hpp"
#include "robfitcongraph/design.hpp"

namespace robfitcongraph {

struct Resampling {
  /// One for each resample. That is why the number of threads cannot change a result.
  std::vector<std::uint64_t> seeds;

  /// If given, it counts the resamples that have ended, for `Execution::on_poll` to report.
  std::atomic<Index>* done = nullptr;

  /// Clusters are drawn whole, and a row that is drawn keeps its sampling weight.
  Design design = {};

  /// If given, it collects the error of each resample that has no estimate, in their order.
  std::vector<DataError>* errors = nullptr;
};

}  // namespace robfitcongraph
