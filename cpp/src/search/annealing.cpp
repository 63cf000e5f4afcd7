#include "search/annealing.hpp"

#include <optional>
#include <utility>

#include "base/random.hpp"
#include "search/regression.hpp"

namespace robfitcongraph {
namespace {

class Chain {
 public:
  Chain(const Landscape& landscape, const Penalty& penalty, Position start, unsigned seed)
      : landscape_(landscape),
        penalty_(penalty),
        p_(start.graph.size()),
        adjacency_(start.graph.adjacency()),
        w_(std::move(start.fitted)),
        spreads_(p_, p_),
        random_(seed) {
    for (Index j = 0; j < p_; ++j) neighbours_.push_back(start.graph.neighbours(j));
    for (Index j = 0; j < p_; ++j) regress(j);
  }

  /// Visits every vertex. Returns whether it made a move.
  bool sweep(double temperature, const Execution& execution) {
    // Moves that cost more than this are too unlikely to be worth a logarithm.
    const double reach = 7 * temperature, growth = std::exp(reach + penalty_.most());
    const Heat heat{temperature, -std::expm1(reach - penalty_.least()), growth * (growth - 1)};
    bool moved = false;
    for (Index j = 0; j < p_; ++j) {
      if (j % 64 == 0) execution.poll();
      regress(j);
      if (const std::optional<Index> i = draw_partner(j, heat)) move(*i, j), moved = true;
    }
    return moved;
  }

  const Mask& adjacency() const { return adjacency_; }
  double flops() const { return flops_; }

 private:
  /// A temperature, and the limits of `forecast`'s arguments for the moves within its reach.
  struct Heat {
    double temperature, least_added, most_removed;
  };

  void move(Index i, Index j) {
    adjacency_(i, j) = adjacency_(j, i) = !adjacency_(i, j);
    neighbours_[j] = toggled(std::move(neighbours_[j]), i);
    neighbours_[i] = toggled(std::move(neighbours_[i]), j);
    regress(j);
    regress(i);
  }

  /// One step of the constrained fit.
  void regress(Index j) {
    const auto d = static_cast<double>(neighbours_[j].size());
    flops_ +=
        (static_cast<double>(p_) + d) * (d + 6) * (d + 6);  // The 6 is for copying and drawing.
    regression_.solve(landscape_.correlations(), w_, neighbours_[j], j);
    w_.col(j) = regression_.implied();
    w_(j, j) = 1;
    for (Index i = 0; i < p_; ++i) {
      w_(j, i) = w_(i, j);
      spreads_(j, i) = regression_.spreads()(i);
    }
  }

  /// The other end of the move to make at j, whose regression is the latest.
  std::optional<Index> draw_partner(Index j, Heat heat) {
    const auto [temperature, least_added, most_removed] = heat;
    const Vector &signals = regression_.signals(), &spreads = regression_.spreads();
    options_.clear();
    double best = 0;
    const auto consider = [&](Index i, bool adds, double both) {
      if (!landscape_.movable({i, j})) return;
      if (adds && !(landscape_.has_room(neighbours_[i]) && landscape_.has_room(neighbours_[j])))
        return;
      if (adds && !(regression_.factor(i, true) > 1e-9)) return;  // W must stay positive definite.
      const double change = forecast(adds, signals(i), both) + (adds ? 1 : -1) * penalty_({i, j});
      options_.push_back({i, change});
      best = std::min(best, change);
    };
    const double* far = &spreads_(0, j);
    const bool* joined = &adjacency_(0, j);
    for (Index i = 0; i < p_; ++i) {
      const double both = spreads(i) * far[i];
      if (signals(i) * signals(i) > least_added * both && !joined[i] && i != j)
        consider(i, true, both);
    }
    for (Index i : neighbours_[j]) {
      const double both = spreads(i) * far[i];
      if (signals(i) * signals(i) * both < most_removed) consider(i, false, both);
    }
    if (options_.empty()) return {};

    double total = std::exp(best / temperature);  // The odds of staying.
    for (Option& option : options_)
      total += option.odds = std::exp((best - option.change) / temperature);
    double drawn = total * static_cast<double>(random_()) * 0x1p-64;
    for (const Option& option : options_) {
      if ((drawn -= option.odds) < 0) return option.partner;
    }
    return {};
  }

  struct Option {
    Index partner;
    double change, odds = 0;
  };

  const Landscape& landscape_;
  const Penalty& penalty_;
  Index p_;
  Mask adjacency_;
  std::vector<Indices> neighbours_;
  Matrix w_;
  Matrix spreads_;  // Row j holds those of j's latest regression.
  VertexRegression regression_;
  std::vector<Option> options_;
  Random random_;
  double flops_ = 0;
};

}  // namespace

Mask anneal(const Landscape& landscape, const Penalty& penalty, Position start, Cooling cooling,
            unsigned seed, const Execution& execution, Index steps, std::atomic<Index>* done) {
  constexpr double kFewestSweeps = 30;
  constexpr int kMostQuenches = 50;
  const Index p = start.graph.size();
  Chain chain(landscape, penalty, std::move(start), seed);

  // Much hotter than this, a vertex would take one of its p useless partners at every visit.
  const double hottest = 0.7 * penalty.typical() / std::log(static_cast<double>(p) + 2);
  Index reported = 0;
  for (double sweeps = 1, progress = 0; progress < 1; ++sweeps) {
    chain.sweep(hottest * (1 - progress), execution);
    const double spent = std::min(chain.flops() / cooling.flops, sweeps / kFewestSweeps);
    progress = std::min(std::max(sweeps / cooling.sweeps, spent), 1.0);
    const auto reached = static_cast<Index>(progress * static_cast<double>(steps));
    if (done) *done += reached - std::exchange(reported, reached);
  }
  for (int k = 0; k < kMostQuenches && chain.sweep(1e-3 * hottest, execution); ++k) {
  }
  return chain.adjacency();
}

}  // namespace robfitcongraph
