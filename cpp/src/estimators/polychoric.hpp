// The correlation of two normal variables, from the counts of their cut values (Olsson, 1979).
#pragma once

#include "rows/answer_counts.hpp"

namespace robfitcongraph {

/// An entry for each two levels of a pair, or for each two of their thresholds. It needs no heap.
using Cells = Eigen::Array<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor,
                           Scale::kMostLevels + 1, Scale::kMostLevels + 1>;

/// Where a column cuts its normal variable.
struct Thresholds {
  /// From the count of each level, which is positive unless there is only one.
  explicit Thresholds(const Vector& counts);

  Index levels() const { return at.size() + 1; }

  double rows;
  Vector at, below;  ///< Each threshold, and the share below it.
  Vector means;      ///< Of the normal variable within each level.
  double explained;  ///< The variance of those means.
};

/// A pair's table of counts, and its likelihood at fixed thresholds.
class PairTable {
 public:
  enum class Shape {
    ordinary,
    /// No two rows are ordered one way by one column and the other way by the other, or none the
    /// same way. The likelihood then rises up to a correlation of 1 or -1. So some weight is moved
    /// to the empty cells: half a row as in lavaan, but at most half of what independence expects.
    one_sided,
    /// One column does not vary in the rows that have both. The correlation is taken to be 0.
    flat,
  };

  /// `counts` has a row for each level of `first`.
  PairTable(Cells counts, const Thresholds& first, const Thresholds& second);

  Shape shape() const { return shape_; }

  /// The maximum of the likelihood.
  double correlation();

  struct Influence {
    /// What a row in each cell adds to the correlation. The last level of each side is a gap: such
    /// a row moves the other column's thresholds.
    Cells cells;
    double unseen = 0;  ///< The variance from cells in which the table has no row to show it.
  };

  /// At the maximum, `rho`. It uses the observed information, so it is the jackknife's limit.
  Influence influence(double rho);

 private:
  struct Derivatives {
    Cells density;  ///< At the corners.
    Cells scores;   ///< d log P / d rho
    Cells ratios;   ///< A cell's count over its probability P, or 0 if P is lost in rounding.
    double score, observed, expected;  ///< Their total, and the two kinds of information.
  };

  void fill_empty_cells();
  void move_to(double rho);
  Derivatives derivatives_at(double rho);

  const Thresholds &first_, &second_;
  Cells counts_, filled_;  // The second is the part of the first that no row gave.
  Shape shape_ = Shape::ordinary;
  Cells half_squares_, products_;  // (h^2 + k^2) / 2 and h k, at each corner (h, k).
  double angle_ = 0;               // The arcsine of the correlation at which ...
  Cells lower_left_;               // ... these are the probabilities below and left of each corner.
};

}  // namespace robfitcongraph
