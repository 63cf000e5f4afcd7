// The core without Python. It walks the edges of the kernels' tiles, for the sanitizers to watch.
#include <robfitcongraph/bootstrap.hpp>
#include <robfitcongraph/cholesky.hpp>
#include <robfitcongraph/constrained_fit.hpp>
#include <robfitcongraph/information.hpp>
#include <robfitcongraph/lasso.hpp>
#include <robfitcongraph/pair_factors.hpp>
#include <robfitcongraph/stability.hpp>

#include "check.hpp"
#include "problems.hpp"

namespace {

using namespace problems;
using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

std::mt19937_64 rng(1);

FitOptions tight(double df = 3, bool direct = false) { return {df, direct, {}, {}, {1e-10, 1000}}; }

template <class Table>
Fit fit(const Table& x, const Graph& graph, const FitOptions& options = tight(), int threads = 1) {
  return fit_graph(DenseRows(DataView::of(x)), graph, options, {threads, {}});
}

template <class Function>
bool fails_with(Cause cause, const Indices& columns, Function function) {
  try {
    function();
  } catch (const DataError& error) {
    return error.cause == cause && error.columns == columns;
  }
  return false;
}

void every_shape_and_layout_solves_the_equations() {
  for (Index p : {2, 3, 4, 5, 7, 8, 9, 17, 50}) {
    for (Index n : {3 * p + 1, Index(384), Index(397)}) {
      const Graph graph = random_graph(p, 0.4, rng);
      const Matrix x = t_sample(graph, n, rng);
      CHECK(equation_error(x, fit(x, graph, tight(3, true)).estimate, graph, 3) < 1e-7);
      CHECK(equation_error(x, fit(RowMajor(x), graph).unconstrained, Graph::complete(p), 3) < 1e-7);
    }
  }
}

void sparse_and_dense_graphs_are_constrained() {
  for (double density : {0.0, 0.03, 0.5, 0.8, 0.99}) {
    const Graph graph = random_graph(70, density, rng);
    const Matrix x = t_sample(graph, 200, rng), scatter = x.transpose() * x;
    CHECK(constraint_error(fit_constrained(scatter, graph, {1e-10, 1000}).scatter, scatter, graph) <
          1e-8);
  }
}

void threads_change_no_bit() {
  const Graph graph = random_graph(11, 0.3, rng);
  const Matrix x = t_sample(graph, 30'000, rng);
  CHECK(fit(x, graph, {}, 1).estimate.scatter == fit(x, graph, {}, 3).estimate.scatter);
}

void a_poll_that_throws_stops_the_threads() {
  const Graph graph = Graph::complete(11);
  const Matrix x = t_sample(graph, 30'000, rng);
  int polls = 0;
  try {
    fit_graph(DenseRows(DataView::of(x)), graph, tight(), {2, [&] {
                                                             if (++polls == 6) throw 1;
                                                           }});
    CHECK(false);
  } catch (int) {
    CHECK(polls == 6);
  }
}

void awkward_rows() {
  const Graph graph = Graph::complete(4);
  Matrix x = t_sample(graph, 100, rng);
  x(3, 1) = 1e300;
  x(5, 2) = std::nan("");
  for (double df : {0.0, 3.0}) {
    const Fit result = fit(x, graph, tight(df));
    CHECK(result.converged && result.dropped == 1 && result.n == 99);
  }
  CHECK(fails_with(Cause::out_of_range, {1}, [&] { fit(x, graph, tight(kInfinity)); }));
  x.col(3).tail(95).setZero();
  CHECK(fails_with(Cause::concentrated_rows, {3}, [&] { fit(x, graph); }));
  x.col(3) = x.col(0);
  CHECK(fails_with(Cause::collinear_columns, {0, 3}, [&] { fit(x, graph); }));
  x(9, 2) = kInfinity;
  CHECK(fails_with(Cause::infinite_value, {2}, [&] { fit(x, graph); }));
}

void variances_of_independent_variables_are_one() {
  for (double density : {0.2, 0.9}) {  // One for each of the two routes.
    const Graph graph = random_graph(12, density, rng);
    CHECK(edge_variances(Matrix::Identity(12, 12), graph).isOnes());
    CHECK(residual_variances(Matrix::Identity(12, 12), graph).isOnes());
  }
}

void incomplete_rows_keep_their_observed_distances() {
  const Graph graph = random_graph(6, 0.5, rng);
  Matrix x = t_sample(graph, 1000, rng);
  for (Index i = 0; i < x.rows(); ++i) x(i, rng() % 6) = x(i, rng() % 6) = kNaN;
  x.row(0).tail(5).setConstant(kNaN);
  x(0, 0) = 2;
  x.row(1).setConstant(kNaN);
  const Fit result = fit_graph(IncompleteRows(DataView::of(x)), graph, tight());
  const auto& [location, scatter] = result.estimate;
  CHECK(result.converged && result.dropped == 1);
  CHECK(std::abs(result.distances(0) * scatter(0, 0) - std::pow(2 - location(0), 2)) < 1e-9);
  CHECK(edge_variances(scatter, graph, result.patterns).minCoeff() > 0);
}

void every_search_finds_a_clear_graph() {
  const Graph graph = random_graph(7, 0.4, rng);
  const Matrix x = t_sample(graph, 5000, rng);
  const Evidence evidence{fit(x, graph).estimate.scatter, 5000, 4999};
  SearchOptions options;
  options.threshold = 0.01;
  options.test = [](double ratio, double, const Vector&, const Mask&) { return ratio < 1e-4; };
  for (SearchMethod method : {SearchMethod::bic, SearchMethod::backward, SearchMethod::threshold}) {
    options.method = method;
    CHECK(select_graph(evidence, options, {2, {}}).adjacency == graph.adjacency());
  }
  options.method = SearchMethod::forward;
  CHECK(select_graph(evidence, options).steps.back().log_det_ratio < 1e-4);
  const Stability stability =
      edge_stability(DataView::of(x), nullptr, false, {}, {}, {{1, 2, 3}}, {2, {}});
  CHECK((graph.adjacency().select(stability.chosen, 3.0).array() == 3).all());
}

void annealing_finds_a_dense_graph_at_every_size() {
  for (Index p : {9, 17, 35}) {  // A variable's neighbours fill from one to several packets.
    const Graph graph = random_graph(p, 0.6, rng);
    Matrix precision = -graph.adjacency().cast<double>();
    precision.diagonal().setConstant(static_cast<double>(p));
    SearchOptions options;
    options.effort = 0.1;
    const Evidence evidence{Cholesky(precision).inverse(), 1e6, 1e6};
    CHECK(select_graph(evidence, options).adjacency == graph.adjacency());
  }
}

void resamples_do_not_depend_on_threads() {
  const Graph graph = random_graph(5, 0.4, rng);
  const Matrix x = t_sample(graph, 80, rng);
  for (Bootstrap method : {Bootstrap::elliptical, Bootstrap::rows}) {
    const auto run = [&](int threads) {
      return bootstrap_deviances(DataView::of(x), nullptr, graph, method, {{1, 2, 3, 4, 5}}, {},
                                 {threads, {}});
    };
    CHECK(run(1) == run(3));
  }
}

void elliptical_rows_have_pair_factors_of_one() {
  const Graph graph = random_graph(7, 0.4, rng);
  const Matrix x = t_sample(graph, 20'001, rng);
  const Fit found = fit(x, graph);
  const Vector weights = Vector::Ones(x.rows());
  Indices clusters(x.rows());
  for (Index i = 0; i < x.rows(); ++i) clusters[i] = i < 300 ? 0 : i / 3;
  for (const Design& design : {Design{}, Design{true}, Design{false, clusters.data()}}) {
    const double* frequencies = design.survey ? weights.data() : nullptr;
    const PairFactors factors =
        pair_factors(DataView::of(x), frequencies, design, found, {}, {2, {}});
    CHECK((factors.intervals.array() - 1).abs().maxCoeff() < 0.2);
    CHECK((factors.tests.array() - 1).abs().maxCoeff() < 0.2);
  }
}

void the_lasso_meets_its_conditions_at_every_size() {
  for (Index p : {2, 7, 16, 17, 33, 70}) {
    const Matrix x = t_sample(random_graph(p, 0.3, rng), 12, rng), scatter = x.transpose() * x;
    for (double tol : {1e-5, 1e-10}) {  // One for each precision.
      LassoOptions options;
      options.penalty = 0.1;
      options.stopping.tol = tol;
      const LassoFit found = fit_lasso(scatter, options, {2, {}});
      const Matrix precision = found.precision.dense();
      CHECK(found.converged && lasso_error(precision, scatter, 0.1) < 20 * tol);
      CHECK(std::abs(found.precision.log_det() -
                     2 * Matrix(precision.llt().matrixL()).diagonal().array().log().sum()) < 1e-9);
    }
  }
}

void the_lasso_finds_a_dense_graph_under_a_strong_factor() {
  const Index p = 90;
  Matrix x = t_sample(random_graph(p, 0.1, rng), 60, rng);
  x.rightCols(p - 1).colwise() += x.col(0).eval();
  const Matrix scatter = x.transpose() * x;
  LassoOptions options;
  options.penalty = 0.01;
  const LassoFit found = fit_lasso(scatter, options, {1, {}});
  const Matrix precision = found.precision.dense();
  CHECK(found.converged && lasso_error(precision, scatter, 0.01) < 20 * options.stopping.tol);
  CHECK(precision == fit_lasso(scatter, options, {2, {}}).precision.dense());
}

void the_lasso_refuses_a_correlation_that_overflows() {
  LassoOptions options;
  options.penalty = 0.1;
  const Matrix scatter{{1e-200, 1e200}, {1e200, 1e-200}};
  CHECK(fails_with(Cause::small_penalty, {0, 1}, [&] { fit_lasso(scatter, options); }));
}

void a_sparse_graph_needs_few_rows() {
  const Graph graph = random_graph(40, 0.1, rng);
  const Matrix x = t_sample(graph, 15, rng);
  FitOptions options = tight();
  const Fit plug_in = fit_graph(DenseRows(DataView::of(x)), graph, options);
  CHECK(plug_in.marginal && std::isnan(plug_in.deviance));
  CHECK(constraint_error(plug_in.estimate.scatter, plug_in.unconstrained.scatter, graph) < 1e-7);
  options.direct = true;
  options.df = 10;
  CHECK(equation_error(x, fit_graph(DenseRows(DataView::of(x)), graph, options).estimate, graph,
                       10) < 1e-7);
  SearchOptions search;
  search.method = SearchMethod::lasso;
  CHECK(edge_stability(DataView::of(x), nullptr, false, options, search, {{1, 2}}).succeeded == 2);
  CHECK(select_graph({plug_in.unconstrained.scatter, 15, 14}).adjacency.any());
}

/// A program's own kind of rows need not show its table. They get the empty graph's weights.
void few_rows_can_be_out_of_sight() {
  struct Hidden : DenseRows {
    using DenseRows::DenseRows;
    const DataView* table() const override { return nullptr; }
  };
  const Graph empty(Mask::Constant(12, 12, false));
  const Matrix x = t_sample(empty, 12, rng);
  const Fit fit = fit_graph(Hidden(DataView::of(x)), empty, tight());
  CHECK(fit.marginal && equation_error(x, fit.estimate, empty, 3) < 1e-7);
}

/// Cutting a normal variable loses some precision, but changes no correlation.
void ordinal_columns_give_the_latent_correlations() {
  std::normal_distribution<double> normal;
  Matrix x(4000, 5);
  for (Index i = 0; i < x.rows(); ++i) {
    const double shared = normal(rng);
    for (Index j = 0; j < x.cols(); ++j) x(i, j) = shared + normal(rng);
    x(i, 1) = x(i, 1) > 1;
    x(i, 2) = std::clamp(std::round(2 * x(i, 2)), -6.0, 5.0);  // The most levels that there can be.
    x(i, 3) = i % 5 == 0 ? kNaN : std::round(x(i, 3));
  }
  FitOptions options;
  options.ordinal = true;
  const Fit found = fit_graph(IncompleteRows(DataView::of(x)), Graph::complete(5), options);
  const Matrix expected = (Matrix::Identity(5, 5) + Matrix::Ones(5, 5)) / 2;
  CHECK((found.estimate.scatter - expected).cwiseAbs().maxCoeff() < 0.06);
}

}  // namespace

int main() {
  the_lasso_meets_its_conditions_at_every_size();
  the_lasso_finds_a_dense_graph_under_a_strong_factor();
  the_lasso_refuses_a_correlation_that_overflows();
  a_sparse_graph_needs_few_rows();
  few_rows_can_be_out_of_sight();
  every_shape_and_layout_solves_the_equations();
  sparse_and_dense_graphs_are_constrained();
  threads_change_no_bit();
  a_poll_that_throws_stops_the_threads();
  awkward_rows();
  every_search_finds_a_clear_graph();
  annealing_finds_a_dense_graph_at_every_size();
  incomplete_rows_keep_their_observed_distances();
  variances_of_independent_variables_are_one();
  resamples_do_not_depend_on_threads();
  elliptical_rows_have_pair_factors_of_one();
  ordinal_columns_give_the_latent_correlations();
  return failures == 0 ? 0 : 1;
}
