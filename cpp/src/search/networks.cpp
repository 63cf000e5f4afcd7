#include "search/networks.hpp"

#include <utility>

#include "inference/resample.hpp"
#include "robfitcongraph/cholesky.hpp"
#include "robfitcongraph/constrained_fit.hpp"
#include "search/lasso_path.hpp"

namespace robfitcongraph {
namespace {

Network network_of(const Graph& graph, const Matrix& precision) {
  const Matrix k = correlation(precision);
  Network network{graph.pairs(true), {}};
  for (const auto& [i, j] : network.edges) network.partials.push_back(-k(j, i));
  return network;
}

Fit fit_for_search(const Rows& rows, const Recipe& recipe, const FitOptions& options,
                   const Execution& execution) {
  return recipe.search.method == SearchMethod::lasso
             ? fit_for_lasso(rows, options, execution)
             : fit_graph(rows, Graph::complete(rows.columns()), options, execution);
}

Evidence evidence_for_search(const Fit& fit, const Recipe& recipe) {
  // A marginal scatter fills the gaps, so every pair's correlation has the noise of n rows.
  const double n = fit.marginal ? fit.n : fit.effective_n(), s = fit.variance_factor;
  return {fit.unconstrained.scatter, (std::isinf(recipe.fit.df) ? n : n / s) / recipe.design_effect,
          (recipe.fit.center ? n : n - 1) / s, fit.marginal ? Matrix() : pair_shares(fit.patterns)};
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
                                    const FitOptions& options, const Execution& execution) {
  const Fit fit = fit_for_search(rows, recipe, options, execution);
  if (!fit.converged) return {};
  const Evidence evidence = evidence_for_search(fit, recipe);
  if (recipe.shrunken) return shrunken_network(evidence, recipe, execution);

  // What a few chains miss is far less than what the resampling changes.
  SearchOptions search = recipe.search;
  if (recipe.kept != 1.0) search.effort /= 4;
  const Graph graph(select_graph(evidence, search, execution).adjacency);
  const Matrix& s = evidence.scatter;
  Matrix fitted;
  if (fit.marginal) {
    fitted = fit_singular(s, s.rows(), graph, options.stopping, execution).scatter;
  } else if (rows.patterns()) {
    fitted = fit_graph(rows, graph, options, execution).estimate.scatter;
  } else {
    fitted = fit_constrained(s, graph, options.stopping, execution).scatter;
  }
  return network_of(graph, standardised_precision(fitted, graph));
}

}  // namespace

void resample_networks(const DataView& data, const double* frequencies, const Recipe& recipe,
                       const Resampling& resampling, const Execution& execution,
                       const std::function<void(Network)>& take) {
  require(!recipe.incomplete || resampling.design.simple(), "a design needs complete rows");
  require(!recipe.kept || (0 < *recipe.kept && *recipe.kept <= 1), "kept must be a share");
  FitOptions options = recipe.fit;
  const Fit whole = fit_for_search(*rows_in_memory(data, frequencies, recipe.incomplete), recipe,
                                   options, execution);
  const Population population(data, frequencies, resampling.design, whole.distances);
  // Among few rows, one that is drawn several times would pull a free location onto itself.
  if (!recipe.kept && whole.marginal && !std::isinf(options.df))
    options.center = whole.unconstrained.location;

  const auto resample = [&](Random& random, const Execution& alone) {
    const Vector counts = recipe.kept ? population.draw_subsample(*recipe.kept, random)
                                      : population.draw_frequencies(random);
    return find_network(*rows_in_memory(data, counts.data(), recipe.incomplete), recipe, options,
                        alone);
  };
  run_resamples(resampling, execution, resample,
                [&](Index, Network network) { take(std::move(network)); });
}

}  // namespace robfitcongraph
