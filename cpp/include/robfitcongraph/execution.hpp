// How a computation may use the machine, and how its caller can stop it.
#pragma once

#include <functional>

namespace robfitcongraph {

struct Execution {
  /// At most this many threads, the caller's included. Results do not depend on it, to the bit.
  int threads = 1;

  /// Called often, and only on the caller's thread. What it throws ends the computation.
  std::function<void()> on_poll;

  void poll() const {
    if (on_poll) on_poll();
  }
};

/// When an iteration ends. `tol` bounds a change relative to the scatter, so it has no units.
struct Stopping {
  double tol = 1e-5;
  int max_iter = 1000;
};

}  // namespace robfitcongraph
