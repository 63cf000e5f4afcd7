#include "search/descent.hpp"

#include <utility>

namespace robfitcongraph {

void Descent::descend(Position& at, Index refits, const Execution& execution) const {
  for (bool moved = true; moved;) {
    moved = false;
    std::vector<Move> moves = landscape_.moves(at, -penalty_.least(), penalty_.most());
    sort_moves(moves, [&](const Move& move) { return move.expected + cost(move); });
    for (const Move& move : moves) {
      if (move.bound + cost(move) > 0) continue;  // Its own penalty rules it out.
      if (move.expected + cost(move) > 0 && (moved || refits-- <= 0)) break;
      Position next = landscape_.after(at, move.pair, execution, at.ratio - cost(move));
      if (better(next, at)) at = std::move(next), moved = true;
    }
  }
}

}  // namespace robfitcongraph
