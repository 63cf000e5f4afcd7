// A table as the search for groups of rows sees it: without units, and without an order.
#pragma once

#include "checks/margin.hpp"
#include "checks/selection.hpp"

namespace robfitcongraph {

/// The data must outlive it.
class StandardTable {
 public:
  /// A row with fewer values has too little of a direction to be judged.
  static constexpr Index kFewestValues = 4;

  /// Throws as `margins_of` does.
  explicit StandardTable(const DataView& data);

  const std::vector<Margin>& margins() const { return margins_; }

  /// Whether most columns are items.
  bool of_items() const { return 2 * length(items_) > data_.columns; }

  /// Whether all of its items have two answers.
  bool binary() const;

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

  /// Which of these rows have next to no symptoms: nearly all their answers are at the floor.
  Flags at_floor(const Indices& rows) const;

  /// How much the answers vary within each row, from 0 for one answer throughout to 1 for a mixture
  /// of the scales' ends alone.
  Eigen::ArrayXd variety(const Indices& rows) const;

 private:
  double standard(Index row, Index column) const;
  Vector positions(Index row) const;
  void find_floors();

  DataView data_;
  std::vector<Margin> margins_;
  Indices items_;
  std::vector<Vector> floors_;  // Each holds a position, 0 or 1, for every item.
};

}  // namespace robfitcongraph
