// The last steps to a minimum of T plus the edges' penalties, each checked by a refit.
#pragma once

#include "search/landscape.hpp"
#include "search/penalty.hpp"

namespace robfitcongraph {

class Descent {
 public:
  Descent(const Landscape& landscape, const Penalty& penalty)
      : landscape_(landscape), penalty_(penalty) {}

  bool better(const Position& a, const Position& b) const { return value(a) < value(b) - margin(); }

  /// Makes single moves for as long as one lowers the value. It tries those that are expected to,
  /// and then all that their bound does not rule out, until it has spent `refits` on them.
  void descend(Position& at, Index refits, const Execution& execution) const;

 private:
  double value(const Position& at) const { return at.ratio + penalty_.of(at.graph); }

  /// The change of the penalties that a move makes.
  double cost(const Move& move) const {
    return move.adds ? penalty_(move.pair) : -penalty_(move.pair);
  }

  /// It is above the error of a refit.
  double margin() const { return 1e-5 * penalty_.typical() + 1e-12; }

  const Landscape& landscape_;
  const Penalty& penalty_;
};

}  // namespace robfitcongraph
