// Local search for the least T plus the edges' penalties.
#pragma once

#include <optional>

#include "search/landscape.hpp"
#include "search/penalty.hpp"

namespace robfitcongraph {

class Descent {
 public:
  Descent(const Landscape& landscape, Index p, const Penalty& penalty, const Execution& execution)
      : landscape_(landscape),
        execution_(execution),
        penalty_(penalty),
        shortfall_(Matrix::Zero(p, p)) {}

  double value(const Position& at) const { return at.ratio + penalty_.of(at.graph); }
  bool better(const Position& a, const Position& b) const { return value(a) < value(b) - margin(); }

  /// Takes the moves that are expected to help, until there are none.
  void descend(Position& at) {
    while (improve(at, Scrutiny::expected)) {
    }
  }

  /// Gets out of shallow minima. It forces each promising move in turn, descends from there, and
  /// keeps the outcome if that is better. At the end no single move improves `at`.
  void escape(Position& at);

 private:
  enum class Scrutiny { expected, exhaustive };

  /// Makes one move that lowers the value, other than `frozen`, if it finds one.
  bool improve(Position& at, Scrutiny scrutiny, std::optional<Pair> frozen = {});
  bool kick(Position& at, Pair pair);

  /// The moves that open the way to a good one at either of their ends. `bound` holds the forecast
  /// for both together.
  std::vector<Move> promising_kicks(const Position& at);
  /// The best forecast, or 0, among the moves at j once the pair (j, other) has been moved.
  double best_sequel(const Position& at, const Matrix& factors, Index j, Index other);

  /// The change of the value that a move is expected to make.
  double forecast(const Move& move);
  /// The change of the penalties that it makes.
  double cost(const Move& move) const {
    return move.adds ? penalty_(move.pair) : -penalty_(move.pair);
  }
  double& shortfall(const Move& move);
  double margin() const {
    return 1e-5 * penalty_.typical() + 1e-12;
  }  // Above the error of a refit.

  const Landscape& landscape_;
  const Execution& execution_;
  const Penalty& penalty_;
  Matrix shortfall_;  // Of each move's bound, when it was last tried in vain.
};

}  // namespace robfitcongraph
