#include "studies/networks.hpp"

#include <utility>

#include "robfitcongraph/cholesky.hpp"
#include "robfitcongraph/constrained_fit.hpp"
#include "search/criterion.hpp"
#include "search/lasso_path.hpp"
#include "studies/resample.hpp"

namespace robfitcongraph {
namespace {

Network network_of(const Graph& graph, const Matrix& precision) {
  const Matrix k = correlation(precision);
  Network network{graph.pairs(true), {}};
  for (const auto& [i, j] : network.edges) network.partials.push_back(-k(j, i));
  return network;
}

Estimated fit_for_search(const Rows& rows, const Recipe& recipe, const Execution& execution) {
  if (recipe.own_scatter || recipe.search.method == SearchMethod::lasso)
    return estimate({rows, nullptr, recipe.fit, execution});
  const Graph complete = Graph::complete(rows.columns());
  return estimate({rows, &complete, recipe.fit, execution});
}

std::optional<Network> shrunken_network(Evidence evidence, const Recipe& recipe,
                                        const Execution& execution) {
  evidence.pair_shares = {};  // The lasso itself has one penalty for all pairs.
  const LassoOptions options{{},
                             multiples_for(evidence, recipe.search),
                             evidence.size,
                             recipe.search.gamma,
                             recipe.fit.stopping};
  const LassoFit lasso = fit_lasso(evidence.scatter, options, execution);
  if (!lasso.converged) return {};
  return network_of(support_of(lasso.precision, recipe.search.required), lasso.precision.dense());
}

std::optional<Network> find_network(const Rows& rows, const Recipe& recipe,
                                    const Execution& execution) {
  const Estimated fit = fit_for_search(rows, recipe, execution);
  if (!fit.converged) return {};
  Evidence evidence = evidence_for_search(fit, recipe.fit, recipe.design_effect);
  if (recipe.pair_shares.size() > 0) evidence.pair_shares = recipe.pair_shares;
  if (recipe.shrunken) return shrunken_network(evidence, recipe, execution);

  // What a few chains miss is far less than what the resampling changes.
  SearchOptions search = recipe.search;
  if (recipe.kept != 1.0) search.effort /= 4;
  const Graph graph(select_graph(evidence, search, execution).adjacency);
  const Matrix fitted = fit.constrain({rows, &graph, recipe.fit, execution}, evidence.scatter);
  return network_of(graph, standardised_precision(fitted, graph));
}

/// The recipe for some of the p columns. It refers to `kept` and to the whole recipe.
Recipe restricted(const Recipe& whole, const Indices& kept, Index p) {
  Recipe part = whole;
  if (whole.fit.center) part.fit.center = submatrix<Matrix>(*whole.fit.center, kept, {0});
  for (Mask* pairs : {&part.search.required, &part.search.forbidden}) {
    if (pairs->size() > 0) *pairs = submatrix(*pairs, kept, kept);
  }
  if (whole.pair_shares.size() > 0) part.pair_shares = submatrix(whole.pair_shares, kept, kept);
  part.search.screen = [&, p](const Matrix& partials) {
    Matrix all = Matrix::Identity(p, p);
    set_symmetric(all, kept, kept, partials);
    return submatrix(whole.search.screen(all), kept, kept);
  };
  return part;
}

/// A column that is constant under these frequencies is an isolated variable.
std::optional<Network> network_in(const DataView& data, const Vector& frequencies,
                                  const Recipe& recipe, const Execution& execution) {
  Indices constant, kept = up_to(data.columns);
  try {
    return find_network(*rows_in_memory(data, frequencies.data(), recipe.incomplete), recipe,
                        execution);
  } catch (const DataError& error) {
    if (error.cause != Cause::constant_column) throw;
    constant = error.columns;
  }
  for (const Index j : constant) kept = toggled(std::move(kept), j);
  if (length(kept) < 2) return Network{{}, {}, constant};
  Matrix table(data.rows, length(kept));
  for (Index k = 0; k < table.cols(); ++k) {
    for (Index i = 0; i < data.rows; ++i) table(i, k) = data(i, kept[k]);
  }
  std::optional<Network> network =
      find_network(*rows_in_memory(DataView::of(table), frequencies.data(), recipe.incomplete),
                   restricted(recipe, kept, data.columns), execution);
  if (!network) return {};
  for (auto& [i, j] : network->edges) i = kept[i], j = kept[j];
  network->constant = std::move(constant);
  return network;
}

}  // namespace

void resample_networks(const DataView& data, const double* frequencies, const Recipe& recipe,
                       const Resampling& resampling, const Execution& execution,
                       const std::function<void(Network)>& take) {
  require(!recipe.incomplete || recipe.fit.ordinal || resampling.design.simple(),
          "EM takes no design");
  require(recipe.pair_shares.size() == 0 || (recipe.pair_shares.rows() == data.columns &&
                                             recipe.pair_shares.cols() == data.columns),
          "there must be a share for each pair");
  require(!recipe.kept || (0 < *recipe.kept && *recipe.kept <= 1), "kept must be a share");
  const Estimated whole =
      fit_for_search(*rows_in_memory(data, frequencies, recipe.incomplete), recipe, execution);
  const Population population(data, frequencies, resampling.design, whole.distances,
                              recipe.incomplete);

  const auto resample = [&](Random& random, const Execution& alone) {
    const Vector counts = recipe.kept ? population.draw_subsample(*recipe.kept, random)
                                      : population.draw_frequencies(random);
    return network_in(data, counts, recipe, alone);
  };
  run_resamples(resampling, execution, resample,
                [&](Index, Network network) { take(std::move(network)); });
}

}  // namespace robfitcongraph
