// The graphs on one scatter matrix, and the moves between them.
#pragma once

#include "robfitcongraph/search.hpp"

namespace robfitcongraph {

/// A graph, its fit, and the steps that led there.
struct Position {
  Graph graph;
  Matrix fitted;
  double ratio;  ///< T.
  std::vector<Step> steps;
};

/// Joining a pair, or parting it.
struct Move {
  Pair pair;
  bool adds;
  double bound;            ///< T changes by at least this.
  double expected = kNaN;  ///< And by about this.
};

class Landscape {
 public:
  /// `r` is a correlation matrix. If it is singular, T is a fit's own log determinant. Only the
  /// `movable` pairs are ever joined or parted, and no move takes a degree past `most_neighbours`.
  Landscape(Matrix r, Mask movable, Index most_neighbours, double tol);

  Position at(const Mask& adjacency, const Execution& execution) const;

  /// Refits from the fit before the move. A T above `ceiling` is found only roughly.
  Position after(const Position& from, Pair pair, const Execution& execution,
                 double ceiling = kInfinity) const;

  /// The moves whose bound is below `add_below` for an addition, or `remove_below` for a removal.
  ///
  /// A fit has the largest determinant of the matrices that agree with the data on its edges, so
  /// any one such matrix gives a lower bound on T. Here it is the present fit with the regression
  /// of one end of the pair redone, whichever end gives more. That is exact if that end's
  /// neighbours form a clique, and close otherwise; most moves are ruled out without a refit.
  std::vector<Move> moves(const Position& from, double add_below, double remove_below) const;

  const Matrix& correlations() const { return r_; }
  bool movable(Pair pair) const { return movable_(pair.i, pair.j); }
  bool has_room(const Indices& neighbours) const { return length(neighbours) < most_neighbours_; }

 private:
  Position settle(Graph graph, Matrix start, const Indices& first, double tol,
                  const Execution& execution) const;

  /// A positive definite matrix that agrees with the data on the graph.
  Matrix start_for(const Graph& graph, const Execution& execution) const;

  Matrix r_;
  Mask movable_;
  Index most_neighbours_;
  bool regular_;
  double log_det_, tol_;
};

/// Sorts by `key`. Ties keep their order, so the result is the same on every platform.
void sort_moves(std::vector<Move>& moves, const std::function<double(const Move&)>& key);

}  // namespace robfitcongraph
