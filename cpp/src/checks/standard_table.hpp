// A table as the search for groups of rows sees it: without units, and without an order.
#pragma once

#include "checks/answers.hpp"

namespace robfitcongraph {

/// The data must outlive it.
class StandardTable {
 public:
  /// A row with fewer values has too little of a direction to be judged.
  static constexpr Index kFewestValues = 4;

  /// Throws as `margins_of` does.
  explicit StandardTable(const DataView& data);
  StandardTable(const StandardTable&) = delete;

  const std::vector<Margin>& margins() const { return margins_; }
  const Answers& answers() const { return answers_; }

  /// The rows that can be judged, in an order that only their values decide.
  Indices judged_rows() const;

  /// These rows, one in each column of the result, in robust units and with the long tails drawn
  /// in, so that no tail hides a group. A gap stays NaN.
  Matrix values(const Indices& rows) const;

  /// Such values with their tails as they were.
  static Matrix with_tails(const Matrix& values);

  /// What a fit adds to each variance: an item's rounding error. Without it, leaving out those who
  /// gave a rare answer would put them infinitely far away.
  Vector ridge() const;

 private:
  double standard(Index row, Index column) const;

  DataView data_;
  std::vector<Margin> margins_;
  Answers answers_;
};

}  // namespace robfitcongraph
