#include "descent.hpp"

#include <algorithm>
#include <utility>

namespace robfitcongraph {
namespace {

/// A kick removes an edge worth up to this many penalties, or adds one worth this share of one.
constexpr double kDearestRemoval = 6, kLeastAddition = 0.15;
constexpr Index kKicksPerVertex = 6;

}  // namespace

double& Descent::shortfall(const Move& move) {
  return move.adds ? shortfall_(move.pair.i, move.pair.j) : shortfall_(move.pair.j, move.pair.i);
}

double Descent::forecast(const Move& move) {
  return move.bound + 0.7 * shortfall(move) + (move.adds ? penalty_ : -penalty_);
}

bool Descent::improve(Position& at, Scrutiny scrutiny, std::optional<Pair> frozen) {
  std::vector<Move> moves = landscape_.moves(at, -penalty_, penalty_);
  sort_moves(moves, [&](const Move& move) { return forecast(move); });
  for (const Move& move : moves) {
    if (scrutiny == Scrutiny::expected && forecast(move) >= 0) break;
    if (frozen && frozen->i == move.pair.i && frozen->j == move.pair.j) continue;
    Position next = landscape_.after(at, move.pair, execution_);
    if (better(next, at)) {
      at = std::move(next);
      return true;
    }
    shortfall(move) = std::min(next.ratio - at.ratio - move.bound, 2 * penalty_);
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

void Descent::escape(Position& at) {
  for (bool moved = true; moved;) {
    std::vector<Move> kicks =
        landscape_.moves(at, -kLeastAddition * penalty_, kDearestRemoval * penalty_);
    // A removal that costs three penalties opens as many doors as an addition that earns a third.
    sort_moves(kicks, [&](const Move& move) {
      return move.adds ? penalty_ / -move.bound : move.bound / penalty_;
    });
    kicks.resize(std::min(length(kicks), kKicksPerVertex * at.graph.size()));
    moved = false;
    for (const Move& move : kicks) {
      if (at.graph.joined(move.pair.i, move.pair.j) != move.adds) moved |= kick(at, move.pair);
    }
    while (improve(at, Scrutiny::exhaustive)) moved = true;
  }
}

}  // namespace robfitcongraph
