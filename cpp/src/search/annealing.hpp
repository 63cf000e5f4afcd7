// Simulated annealing over graphs, which never waits for a refit.
//
// It sweeps over the vertices as the constrained fit does. Each visit's regression also forecasts
// every move at that vertex, and one of them, or none, is drawn with the odds exp(-change /
// temperature). The fit lags a little behind the graph, and catches up as the moves die out. A move
// thus costs a few regressions, where a refit would cost many for every vertex.
#pragma once

#include "search/landscape.hpp"
#include "search/penalty.hpp"

namespace robfitcongraph {

/// How slowly to cool: over this many sweeps, or this much arithmetic if that ends sooner.
struct Cooling {
  double sweeps, flops;
};

/// Returns the graph at which it freezes. Its random numbers are fixed by `seed`, on any platform.
/// On the way it adds `steps` to `done`, if that is given.
Mask anneal(const Landscape& landscape, const Penalty& penalty, Position start, Cooling cooling,
            unsigned seed, const Execution& execution, Index steps, std::atomic<Index>* done);

}  // namespace robfitcongraph
