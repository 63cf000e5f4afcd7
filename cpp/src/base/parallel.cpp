#include "base/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>

namespace robfitcongraph {

Execution paid_for(double flops, const Execution& execution) {
  constexpr double kThreadFlops = 25e6;  // Some ten times the cost of starting a thread.
  const double threads = std::min<double>(flops / kThreadFlops, execution.threads);
  return {std::max(1, static_cast<int>(threads)), [&execution] { execution.poll(); }};
}

int worker_count(Index tasks, const Execution& execution) {
  return static_cast<int>(std::max<Index>(1, std::min<Index>(tasks, execution.threads)));
}

void run_tasks(Index tasks, const Execution& execution, const Work& work,
               const std::function<void(int worker)>& commit) {
  struct Stopped {};
  std::atomic<Index> next{0};
  std::atomic<bool> stopping{false};
  std::mutex mutex;  // Guards `committed` and `failure`.
  std::condition_variable turn;
  Index committed = 0;
  std::exception_ptr failure;

  const auto serve = [&](int worker) {
    const Execution alone{1, [&, worker] {
                            if (stopping) throw Stopped{};
                            if (worker == 0) execution.poll();
                          }};
    try {
      for (Index task = next++; task < tasks; task = next++) {
        alone.poll();
        work(task, worker, alone);
        if (!commit) continue;
        std::unique_lock lock(mutex);
        turn.wait(lock, [&] { return committed == task || stopping; });
        if (stopping) return;
        commit(worker);
        ++committed;
        turn.notify_all();
      }
    } catch (...) {
      const std::lock_guard lock(mutex);
      if (!stopping.exchange(true)) failure = std::current_exception();
      turn.notify_all();
    }
  };

  std::vector<std::thread> threads;
  const int workers = worker_count(tasks, execution);
  threads.reserve(workers - 1);
  try {
    for (int worker = 1; worker < workers; ++worker) threads.emplace_back(serve, worker);
  } catch (const std::system_error&) {
    // The system has no more threads to give. Those that started share the work.
  }
  serve(0);
  for (std::thread& thread : threads) thread.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace robfitcongraph
