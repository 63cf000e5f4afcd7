// How the rows were sampled. It bears on an estimate's variance, and never on the estimate.
#pragma once

#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

/// The default is independent rows, whose frequencies count repeats.
struct Design {
  /// The frequencies are sampling weights, scaled so that their sum counts the rows used.
  bool survey = false;

  /// Each row's cluster, from 0 up, or null. Rows of different clusters are independent.
  const Index* clusters = nullptr;

  bool simple() const { return !survey && !clusters; }
};

}  // namespace robfitcongraph
