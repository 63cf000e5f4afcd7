// Rows as answers to ordinal items, and the counts of each two columns' answers.
#pragma once

#include "robfitcongraph/execution.hpp"
#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

/// A table whose rows are read as answers. It must outlive whatever reads it.
struct ItemRows {
  DataView data;
  const double* frequencies;
  bool incomplete;  ///< Whether a row with a gap counts for the pairs that it has.

  double frequency(Index row) const { return frequencies ? frequencies[row] : 1; }

  /// Whether the row has enough values, whatever its frequency.
  bool usable(Index row) const;
};

/// How a column's values become its levels.
struct Scale {
  /// A column with more values is cut at quantiles. That keeps 97% of a normal variable's variance.
  static constexpr Index kMostLevels = 12;

  std::vector<double> tops;  ///< The highest value of each level but the last.
  bool ranked = false;       ///< Whether a level may hold several values.
};

/// Throws DataError for a column that is infinite. One that is constant gets a single level.
std::vector<Scale> scales_of(const ItemRows& answers, const Execution& execution);

/// Numbers the levels of all the columns. Each column has one more, its last, for a gap.
class Levels {
 public:
  explicit Levels(std::vector<Scale> scales);

  const std::vector<Scale>& scales() const { return scales_; }
  Index columns() const { return length(scales_); }
  Index total() const { return firsts_.back(); }
  Index first(Index column) const { return firsts_[column]; }

  /// A column's number of levels, without that for a gap.
  Index count(Index column) const { return length(scales_[column].tops) + 1; }

  /// Writes the level of each of a row's values.
  void read(const DataView& data, Index row, Indices& levels) const;

 private:
  std::vector<Scale> scales_;
  Indices firsts_;
};

/// For each two levels, the frequency of the rows that have both: Burt's table, in its lower
/// triangle. Those of blocks of rows add up.
Matrix count_answers(const ItemRows& answers, const Levels& levels, const Execution& execution);

}  // namespace robfitcongraph
