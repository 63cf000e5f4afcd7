// How the rows were sampled. It bears on an estimate's variance, and never on the estimate.
#pragma once

#include <optional>

#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

/// The default is independent rows, whose frequencies count repeats.
struct Design {
  /// The frequencies are sampling weights, scaled so that their sum counts the rows used.
  bool survey = false;

  /// Each row's cluster, from 0 up, or null. Rows of different clusters are independent.
  const Index* clusters = nullptr;

  /// If the rows are residuals, the coefficients that were spent tie them together. Their
  /// frequencies then count the degrees of freedom that are left, and this is what a row, or a
  /// cluster, is worth beside an independent one.
  std::optional<double> worth = {};

  bool simple() const { return !survey && !clusters; }
};

}  // namespace robfitcongraph
