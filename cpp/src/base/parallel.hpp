// Threads that live for one call, so a process can fork at any other time.
#pragma once

#include <functional>

#include "robfitcongraph/execution.hpp"
#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

/// `worker` is 0 on the calling thread. `alone` has one thread, and its poll throws once the run is
/// being stopped.
using Work = std::function<void(Index task, int worker, const Execution& alone)>;

/// `execution`, with no more threads than this much arithmetic pays for. The result refers to it.
Execution paid_for(double flops, const Execution& execution);

/// How many workers `run_tasks` uses at most.
int worker_count(Index tasks, const Execution& execution);

/// Runs the tasks 0, ..., tasks - 1. If `commit` is given, a worker calls it after each task, one
/// at a time and in the order of the tasks: what it sums does not depend on the number of threads.
/// The first exception ends the run and is thrown again here.
void run_tasks(Index tasks, const Execution& execution, const Work& work,
               const std::function<void(int worker)>& commit = {});

}  // namespace robfitcongraph
