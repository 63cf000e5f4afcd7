// Deciding which cells of one row are bad, under a fit.
#pragma once

#include "robfitcongraph/weight_function.hpp"
#include "studies/bad_cells.hpp"

namespace robfitcongraph {

enum class Cell : unsigned char {
  kept,
  flagged,
  gap,
  trusted,  ///< It is kept whatever its score.
};

/// Whether a row that holds this many values may have one more flagged: half of them must stay.
inline bool may_flag(Index kept, Index held) { return 2 * (kept - 1) >= held; }

class RowReview {
 public:
  /// `rows` is the number that `estimate` was fitted to, with this `weight`.
  RowReview(const Estimate& estimate, double rows, WeightFunction weight,
            const CellOptions& options);

  /// Admits each flagged cell that fits, and flags the worst while one does not, one at a time.
  void revise(const double* values, Cell* cells);

  /// Of a flagged cell of the row that was revised last, given its kept cells.
  double expected(Index j) const { return location_(j) + filled_(j); }
  double statistic(Index j) const { return statistics_(j); }

 private:
  /// Sets the residuals and their statistics.
  void measure(const Cell* cells);

  const CellOptions& options_;
  Vector location_;
  Matrix precision_;
  double least_scale_;  // Of a row. A normal fit gives no reason to expect less than 1.
  double outside_;  // The variance of a fitted cell's residual over that of one that was left out.

  Vector y_, filled_, residuals_, variances_, statistics_, allowances_;
  Indices absent_;
  Index kept_ = 0;
};

}  // namespace robfitcongraph
