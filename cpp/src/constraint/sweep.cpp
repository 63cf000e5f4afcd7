#include "constraint/sweep.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "base/simd.hpp"
#include "base/small_solve.hpp"
#include "constraint/pace.hpp"
#include "robfitcongraph/cholesky.hpp"

namespace robfitcongraph {
namespace {

/// y += sign m[:, columns] x. Four columns at once spare y most of its loads and stores.
void add_combination(Vector& y, const Matrix& m, const Indices& columns,
                     const Eigen::Map<const Vector>& x, double sign) {
  const auto term = [&](Index v) { return (sign * x(v)) * m.col(columns[v]); };
  Index v = 0;
  for (; v + 4 <= x.size(); v += 4) y += term(v) + term(v + 1) + term(v + 2) + term(v + 3);
  if (v + 2 <= x.size()) y += term(v) + term(v + 1), v += 2;
  if (v < x.size()) y += term(v);
}

/// m += a x x' + b y y'. Four columns at once share the loads of x and y.
void add_rank_two(Matrix& m, double a, const Vector& x, double b, const Vector& y) {
  using namespace simd;
  constexpr Index kStep = kLanes<double>, kColumns = 4;
  const Index p = x.size(), whole = p / kStep * kStep;
  const double *xs = x.data(), *ys = y.data();
  Index j = 0;
  for (; j + kColumns <= p; j += kColumns) {
    Packet<double> ax[kColumns], by[kColumns];
    for (Index k = 0; k < kColumns; ++k)
      ax[k] = broadcast(a * xs[j + k]), by[k] = broadcast(b * ys[j + k]);
    double* top = &m(0, j);
    for (Index i = 0; i < whole; i += kStep) {
      const auto xi = load(xs + i), yi = load(ys + i);
      for (Index k = 0; k < kColumns; ++k)
        store(top + k * p + i, pmadd(ax[k], xi, pmadd(by[k], yi, load(top + k * p + i))));
    }
    for (Index i = whole; i < p; ++i) {
      for (Index k = j; k < j + kColumns; ++k) m(i, k) += a * xs[k] * xs[i] + b * ys[k] * ys[i];
    }
  }
  for (; j < p; ++j) m.col(j) += a * x(j) * x + b * y(j) * y;
}

/// The step at vertex j makes it independent of its non-neighbours c given its neighbours b. There
/// are two ways to the same step, one with a system in b and one with a system in c.
class Sweeper {
 public:
  Sweeper(Matrix& w, const Graph& graph)
      : w_(w), graph_(graph), column_(w.rows()), gain_(Vector::Ones(w.rows())) {
    const auto cube = [](Index d) { return static_cast<double>(d * d * d); };
    const Index p = graph.size();
    // Going through c needs the inverse of W: about p^3 flops a sweep, and 4 p^2 a vertex.
    const auto saving = [&](Index d) { return (cube(d) - cube(p - 1 - d)) / 3 - 4. * p * p; };
    double total_saving = 0;
    for (Index j = 0; j < p; ++j) {
      const Index degree = length(graph.neighbours(j));
      if (degree < p - 1) total_saving += std::max(0.0, saving(degree));
    }
    for (Index j = 0; j < p; ++j) {
      const Index degree = length(graph.neighbours(j));
      if (degree == p - 1) continue;
      if (total_saving > cube(p) && saving(degree) > 0) {
        dense_.emplace_back(j, graph.non_neighbours(j));
      } else {
        sparse_.push_back(j);
      }
    }
  }

  /// Returns the largest change of an entry, relative to the residual standard deviations of its
  /// two variables. That is the scale on which partial correlations feel it.
  double sweep(double stretch, const Execution& execution) {
    constexpr Index kPollEvery = 64;
    change_ = 0;
    for (Index j : sparse_) {
      if (j % kPollEvery == 0) execution.poll();
      through_neighbours(j, stretch);
    }
    if (!dense_.empty()) k_ = Cholesky(w_).inverse();
    for (const auto& [j, others] : dense_) {
      execution.poll();
      through_non_neighbours(j, others);
    }
    return change_;
  }

  /// Solves W[b,b] beta = W[b,j], and moves W[:,j] `stretch` times the way to W[:,b] beta. det W is
  /// quadratic along that line, so any stretch below 2 raises it.
  void through_neighbours(Index j, double stretch) {
    const Indices& b = graph_.neighbours(j);
    const Index d = length(b), p = w_.rows();
    system_.resize(d);
    for (Index v = 0; v < d; ++v) {
      const double* from = &w_(0, b[v]);
      double* to = &system_.matrix(0, v);
      for (Index u = v; u < d; ++u) to[u] = from[b[u]];
      to[d] = from[j];
    }
    const auto beta = system_.solve();
    column_ = -w_.col(j);
    add_combination(column_, w_, b, beta, 1);

    gain_(j) = 1 / std::sqrt(-column_(j));
    column_(j) = 0;
    for (Index i : b) column_(i) = 0;
    change_ = std::max(column_.cwiseAbs().cwiseProduct(gain_).maxCoeff() * gain_(j), change_);
    w_.col(j) += stretch * column_;
    for (Index i = 0; i < p; ++i) w_(j, i) = w_(i, j);
  }

  /// The change that rounding alone can cause.
  double noise() const { return 16 * std::numeric_limits<double>::epsilon() * gain_.squaredNorm(); }

 private:
  /// With k = K[:,j], the inverse of W without j is A = K - k k' / k_j, and the regression of j on
  /// the rest is beta = -k / k_j. Adding delta to W[c,j] adds A[:,c] delta to beta, so
  /// A[c,c] delta = -beta[c] clears beta[c]. K follows by an update of rank two.
  void through_non_neighbours(Index j, const Indices& c) {
    const Index d = length(c);
    const double variance = 1 / k_(j, j);
    old_ = k_.col(j);
    system_.resize(d);
    for (Index v = 0; v < d; ++v) {
      const double scaled = system_.vector(v) = old_(c[v]) * variance;
      for (Index u = v; u < d; ++u) system_.matrix(u, v) = k_(c[u], c[v]) - old_(c[u]) * scaled;
    }
    const auto delta = system_.solve();

    double explained = 0;  // The residual variance of j grows by this.
    column_.setZero();
    add_combination(column_, k_, c, delta, -1);
    for (Index v = 0; v < d; ++v) {
      explained += delta(v) * old_(c[v]) * variance;
      w_(j, c[v]) = w_(c[v], j) += delta(v);
      change_ = std::max(std::abs(delta(v)) * gain_(c[v]) * gain_(j), change_);
    }
    column_ += (variance + explained) * old_;  // Now -beta, with 1 at j.
    const double precision = 1 / (variance + explained);
    gain_(j) = std::sqrt(precision);
    add_rank_two(k_, precision, column_, -variance, old_);
  }

  Matrix& w_;
  const Graph& graph_;
  Indices sparse_;
  std::vector<std::pair<Index, Indices>> dense_;
  Matrix k_;
  Vector column_, old_;
  Vector gain_;  // One over each variable's residual standard deviation.
  SmallSystem system_;
  double change_ = 0;
};

}  // namespace

ConstrainedFit sweep_to_convergence(Matrix start, const Graph& graph, const Stopping& stopping,
                                    const Execution& execution, const Indices& first) {
  ConstrainedFit fit{std::move(start), 0, false};
  Sweeper sweeper(fit.scatter, graph);
  for (Index j : first) {
    execution.poll();
    sweeper.through_neighbours(j, 1);
  }
  for (Pace pace; !fit.converged && fit.sweeps < stopping.max_iter; ++fit.sweeps) {
    const double change = sweeper.sweep(pace.stretch(), execution);
    fit.converged = pace.settles(change, stopping.tol, sweeper.noise());
  }
  return fit;
}

}  // namespace robfitcongraph
