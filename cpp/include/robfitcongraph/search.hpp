// Finding a graph. A search reads one scatter matrix, and never the rows.
#pragma once

#include <atomic>
#include <functional>

#include "robfitcongraph/execution.hpp"
#include "robfitcongraph/graph.hpp"

namespace robfitcongraph {

/// An unconstrained scatter, and how precise it is.
struct Evidence {
  Matrix scatter;
  double size;         ///< n / sigma1, for the information criterion.
  double wishart_dof;  ///< Only handed on to the test.

  /// If rows lack values, each pair's own size as a multiple of `size`; see `pair_shares`.
  Matrix pair_shares = {};
};

/// Throughout, T is the log determinant of a graph's fit less that of the scatter. For bic the
/// scatter may be singular, and T is then the log determinant of the fit's correlations.
enum class SearchMethod {
  bic,        ///< Minimises size T + edges (log size + 4 gamma log p), locally. With
              ///< `pair_shares`, an edge costs that penalty at its own size, over its share.
  backward,   ///< Removes the weakest edge that the test lets go, until it lets none go.
  forward,    ///< Adds the edge that lowers T most, until the test accepts the graph.
  threshold,  ///< Keeps the pairs whose partial correlation exceeds `threshold` in size.

  /// The least of `bic`'s criterion among the graphs of the lasso's path, each refitted. The
  /// scatter may be singular, so here T is the log determinant of the correlations.
  lasso,
  screen,  ///< Keeps the pairs that `SearchOptions::screen` returns.
};

/// The p-value of a graph. `priority` holds K_jj S_jj, to order the variables by.
using GraphTest = std::function<double(double log_det_ratio, double wishart_dof,
                                       const Vector& priority, const Mask& adjacency)>;

/// The pairs to join, given the partial correlations of the complete graph.
using PairScreen = std::function<Mask(const Matrix& partial_correlations)>;

struct SearchOptions {
  SearchMethod method = SearchMethod::bic;
  double gamma = 0, alpha = 0.05, threshold = 0.15;
  Mask required, forbidden;  ///< Symmetric, or empty for none.
  GraphTest test;            ///< For backward and forward. Several threads may call it at once.
  PairScreen screen = {};    ///< Likewise.

  /// If given, it counts, for `Execution::on_poll` to report: the lasso's penalties, the steps of
  /// backward and forward, or for bic up to `kSearchSteps`.
  std::atomic<Index>* done = nullptr;

  /// For bic, the multiple of the usual number of annealing chains to run.
  double effort = 1;
};

constexpr Index kSearchSteps = 100;

struct Step {
  Pair pair;             ///< It was joined if it was not, and the other way round.
  double log_det_ratio;  ///< T after the step.
};

struct Selection {
  Mask start;
  double start_ratio;  ///< T of `start`.
  std::vector<Step> steps;
  Mask adjacency;         ///< Where the steps lead.
  Matrix penalties = {};  ///< What each pair costs in the criterion, on the scale of T.
};

/// The result depends on neither the order nor the units of the variables, nor on the threads.
/// But among dozens of variables, a change in the scatter's eighth digit can lead bic to another
/// minimum that is about as good. So fit a scatter for it to a `tol` of 1e-11.
Selection select_graph(const Evidence& evidence, const SearchOptions& options = {},
                       const Execution& execution = {});

}  // namespace robfitcongraph
