#include "search/descent.hpp"

#include <algorithm>
#include <utility>

namespace robfitcongraph {
namespace {

/// A kick is tried if it and its sequels are expected to cost less than this many penalties: the
/// forecast misses the sequels' own sequels.
constexpr double kSlack = 0.2;
constexpr Index kKicksPerVertex = 2;

}  // namespace

double& Descent::shortfall(const Move& move) {
  return move.adds ? shortfall_(move.pair.i, move.pair.j) : shortfall_(move.pair.j, move.pair.i);
}

double Descent::forecast(const Move& move) {
  return move.bound + 0.7 * shortfall(move) + cost(move);
}

bool Descent::improve(Position& at, Scrutiny scrutiny, std::optional<Pair> frozen) {
  std::vector<Move> moves = landscape_.moves(at, -penalty_.least(), penalty_.most());
  sort_moves(moves, [&](const Move& move) { return forecast(move); });
  for (const Move& move : moves) {
    if (scrutiny == Scrutiny::expected && forecast(move) >= 0) break;
    if (frozen && frozen->i == move.pair.i && frozen->j == move.pair.j) continue;
    if (move.bound + cost(move) > 0) continue;  // Its own penalty rules it out.
    const double ceiling = at.ratio - cost(move);
    Position next = landscape_.after(at, move.pair, execution_, ceiling);
    if (better(next, at)) {
      at = std::move(next);
      return true;
    }
    shortfall(move) = std::min(next.ratio - at.ratio - move.bound, 2 * penalty_(move.pair));
  }
  return false;
}

bool Descent::kick(Position& at, Pair pair) {
  Position trial = landscape_.after(at, pair, execution_);
  while (improve(trial, Scrutiny::expected, pair)) {
  }
  if (!better(trial, at)) return false;
  descend(at = std::move(trial));
  return true;
}

double Descent::best_sequel(const Position& at, const Matrix& factors, Index j, Index other) {
  const Vector after = landscape_.factors_after(at, j, other);
  double best = 0;
  for (Index i = 0; i < after.size(); ++i) {
    const Pair pair{std::min(i, j), std::max(i, j)};
    const bool adds = !at.graph.joined(i, j);
    // The bound is taken to change as the regression of j says. 1 - 1 / x is a quick floor to log
    // x.
    const double factor = std::max(factors(i, j), factors(j, i)) * after(i) / factors(i, j);
    if (i == j || i == other || !landscape_.movable(pair) ||
        forecast({pair, adds, 1 - 1 / factor}) >= best)
      continue;
    best = std::min(best, forecast({pair, adds, std::log(factor)}));
  }
  return best;
}

std::vector<Move> Descent::promising_kicks(const Position& at) {
  const Matrix factors = landscape_.factors(at);
  std::vector<Move> kicks;
  // Adding a pair that earns nothing leaves its neighbours as they were.
  for (const Move& move : landscape_.moves(at, -0.05 * penalty_.least(), kInfinity)) {
    const auto [i, j] = move.pair;
    const double sequels = best_sequel(at, factors, i, j) + best_sequel(at, factors, j, i);
    const double outlook = forecast(move) + sequels;
    if (sequels < 0 && outlook < kSlack * penalty_.typical())
      kicks.push_back({move.pair, move.adds, outlook});
  }
  sort_moves(kicks, [](const Move& move) { return move.bound; });
  kicks.resize(std::min(length(kicks), kKicksPerVertex * at.graph.size()));
  return kicks;
}

void Descent::escape(Position& at) {
  for (bool moved = true; moved;) {
    moved = false;
    while (improve(at, Scrutiny::exhaustive)) {
    }
    for (const Move& move : promising_kicks(at)) {
      if (at.graph.joined(move.pair.i, move.pair.j) != move.adds) moved |= kick(at, move.pair);
    }
  }
}

}  // namespace robfitcongraph
