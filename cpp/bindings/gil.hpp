// Running the core without Python's lock, and coming back for signals and progress.
#pragma once

#include <chrono>
#include <thread>
#include <utility>

#include "convert.hpp"
#include "robfitcongraph/resampling.hpp"

namespace robfitcongraph::bindings {

[[noreturn]] inline void wait_for_exit() {
  for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
}

/// While the interpreter exits, CPython before 3.14 ends a daemon thread that asks for the GIL, by
/// unwinding its stack. That would abort the process in the first destructor or `catch (...)` on
/// the way. So if `function` ends like that, the thread waits here instead, as it does from 3.14.
template <class Function>
void unless_exiting(Function function) {
  struct Guard {
    bool returned = false;
    ~Guard() {
      if (!returned) wait_for_exit();
    }
  } guard;
  try {
    function();
  } catch (const std::exception&) {
    guard.returned = true;
    throw;
  }
  guard.returned = true;
}

/// This thread's state, while it is inside `without_gil`. The core's own threads have none.
inline thread_local PyThreadState* released_state = nullptr;

template <class Function>
auto without_gil(Function function) {
  struct Released {
    PyThreadState* outer = std::exchange(released_state, PyEval_SaveThread());
    ~Released() {
      unless_exiting([&] { PyEval_RestoreThread(std::exchange(released_state, outer)); });
    }
  } released;
  return function();
}

/// Calls Python from inside `without_gil`, on any thread.
template <class Function>
void with_gil(Function function) {
  struct Held {
    PyThreadState* own = released_state;
    PyGILState_STATE borrowed{};
    Held() {
      if (!own && !Py_IsInitialized()) wait_for_exit();
      unless_exiting(
          [&] { own ? PyEval_RestoreThread(own) : void(borrowed = PyGILState_Ensure()); });
    }
    ~Held() { own ? void(PyEval_SaveThread()) : PyGILState_Release(borrowed); }
  } held;
  unless_exiting(function);
}

/// Takes the GIL a few times a second, to let Python raise KeyboardInterrupt, and to call `report`.
/// Without one, Python hears how long the call has run.
inline Execution interruptible(int threads, std::function<void()> report = {}) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds kInterval(50);
  const auto start = Clock::now();
  return {threads, [kInterval, report, start, due = start + kInterval, before = 0.0]() mutable {
            if (Clock::now() < due) return;
            with_gil([&] {
              if (PyErr_CheckSignals() != 0) throw py::error_already_set();
              if (report) return report();
              const double now = std::chrono::duration<double>(Clock::now() - start).count();
              py::module_::import("robfitcongraph._base.progress")
                  .attr("still_working")(std::exchange(before, now), now);
            });
            due = Clock::now() + kInterval;
          }};
}

using Seeds = std::vector<std::uint64_t>;

/// A run that tells `progress` how many of its steps have ended.
struct Watched {
  Watched(const py::function& progress, int threads)
      : execution(interruptible(threads, [this, &progress] { progress(done.load()); })) {}

  std::atomic<Index> done{0};
  Execution execution;
};

/// Its steps are resamples.
struct WatchedRun : Watched {
  WatchedRun(Seeds seeds, const Design& design, const py::function& progress, int threads)
      : Watched(progress, threads), resampling{std::move(seeds), &done, design, &errors} {}

  py::list python_errors() const {
    py::list all;
    for (const DataError& error : errors) all.append(to_python(error));
    return all;
  }

  std::vector<DataError> errors;

  Resampling resampling;
};

}  // namespace robfitcongraph::bindings
