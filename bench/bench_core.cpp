// Times the four algorithms without Python, and checks their answers.
#include <chrono>
#include <cstdio>
#include <robfitcongraph/constrained_fit.hpp>
#include <robfitcongraph/lasso.hpp>
#include <string>

#include "problems.hpp"

namespace {

using namespace problems;

template <class Function>
auto least_time(int repeats, double& milliseconds, Function function) {
  using Clock = std::chrono::steady_clock;
  decltype(function()) result;
  for (int k = 0; k < repeats; ++k) {
    const auto start = Clock::now();
    result = function();
    const double took = std::chrono::duration<double, std::milli>(Clock::now() - start).count();
    milliseconds = k == 0 ? took : std::min(milliseconds, took);
  }
  return result;
}

bool report(const char* name, double milliseconds, int iterations, double error) {
  const bool right = error < 1e-3;
  std::printf("%-16s %12.3f %10d %10.1e  %s\n", name, milliseconds, iterations, error,
              right ? "ok" : "WRONG");
  return right;
}

bool run(Index n, Index p, double density, int threads, int repeats) {
  if (p < 2 || n <= p || !(density >= 0 && density <= 1) || threads < 1 || repeats < 1) {
    throw std::invalid_argument("need n > p >= 2, 0 <= density <= 1, and positive counts");
  }
  std::mt19937_64 rng(0);
  const Graph graph = random_graph(p, density, rng), complete = Graph::complete(p);
  const Matrix x = t_sample(graph, n, rng);
  const DenseRows rows(DataView::of(x));
  const Execution execution{threads, {}};
  FitOptions options;
  double ms = 0;

  std::printf("n = %td, p = %td, %td edges, %d threads, %s\n", n, p, graph.edges(), threads,
              Eigen::SimdInstructionSetsInUse());
  std::printf("%-16s %12s %10s %10s\n", "algorithm", "least ms", "iterations", "residual");
  const Fit free =
      least_time(repeats, ms, [&] { return fit_graph(rows, complete, options, execution); });
  bool right = report("M-estimator", ms, free.passes,
                      equation_error(x, free.estimate, complete, options.df));

  const Matrix& scatter = free.estimate.scatter;
  const ConstrainedFit fitted =
      least_time(repeats, ms, [&] { return fit_constrained(scatter, graph); });
  right &= report("constrained fit", ms, fitted.sweeps,
                  constraint_error(fitted.scatter, scatter, graph));

  options.direct = true;
  const Fit direct =
      least_time(repeats, ms, [&] { return fit_graph(rows, graph, options, execution); });
  right &= report("direct estimator", ms, direct.passes,
                  equation_error(x, direct.estimate, graph, options.df));

  LassoOptions lasso;
  lasso.penalty = std::sqrt(std::log(static_cast<double>(p)) / static_cast<double>(n));
  const LassoFit sparse =
      least_time(repeats, ms, [&] { return fit_lasso(scatter, lasso, execution); });
  right &= report("lasso", ms, sparse.sweeps,
                  lasso_error(sparse.precision.dense(), scatter, *lasso.penalty));
  return right;
}

}  // namespace

int main(int count, char** words) {
  try {
    if (count < 3 || count > 6) throw std::invalid_argument("wrong number of arguments");
    const auto word = [&](int k, const char* fallback) { return k < count ? words[k] : fallback; };
    const bool right = run(std::stol(words[1]), std::stol(words[2]), std::stod(word(3, "0.1")),
                           std::stoi(word(4, "1")), std::stoi(word(5, "5")));
    return right ? 0 : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\nusage: %s n p [density = 0.1] [threads = 1] [repeats = 5]\n",
                 error.what(), words[0]);
    return 2;
  }
}
