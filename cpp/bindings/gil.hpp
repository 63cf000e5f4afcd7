// Running the core without Python's lock, and coming back for signals and progress.
#pragma once

#include <chrono>

#include "convert.hpp"
#include "robfitcongraph/resampling.hpp"

namespace robfitcongraph::bindings {

template <class Function>
auto without_gil(Function function) {
  const py::gil_scoped_release released;
  return function();
}

/// Takes the GIL a few times a second, to let Python raise KeyboardInterrupt, and to call `report`.
inline Execution interruptible(int threads, std::function<void()> report = {}) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds kInterval(50);
  return {threads, [kInterval, report, due = Clock::now() + kInterval]() mutable {
            if (Clock::now() < due) return;
            const py::gil_scoped_acquire gil;
            if (PyErr_CheckSignals() != 0) throw py::error_already_set();
            if (report) report();
            due = Clock::now() + kInterval;
          }};
}

using Seeds = std::vector<std::uint64_t>;

/// A run of resamples that tells `progress` how many have ended.
struct WatchedRun {
  WatchedRun(Seeds seeds, const Design& design, const py::function& progress, int threads)
      : resampling{std::move(seeds), &done, design},
        execution(interruptible(threads, [this, &progress] { progress(done.load()); })) {}

  std::atomic<Index> done{0};
  Resampling resampling;
  Execution execution;
};

}  // namespace robfitcongraph::bindings
