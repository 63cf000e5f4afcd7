// A few hundred rows, centred and scaled, in the layout that the kernels read.
#pragma once

#include <algorithm>

#include "base/simd.hpp"
#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

constexpr Index kBlockRows = 768;

inline Index divide_up(Index a, Index b) { return (a + b - 1) / b; }

/// The rows are cut into panels of kTile packets. A panel holds its values variable by variable, so
/// a vector lane is a row: the kernels fill every lane however few the variables are, and read
/// memory in order. Zeros pad the variables to whole tiles and the rows to whole panels.
template <class Scalar>
class Block {
 public:
  static constexpr Index kPanelRows = simd::kTile * simd::kLanes<Scalar>;
  static_assert(kBlockRows % kPanelRows == 0);

  Block(Index columns, Index most_rows)
      : columns_(columns),
        padded_columns_(divide_up(columns, simd::kTile) * simd::kTile),
        // An odd number of variables per panel spreads the panels over the sets of the cache.
        panel_size_((padded_columns_ | 1) * kPanelRows),
        values_(
            Storage::Zero(divide_up(std::min(most_rows, kBlockRows), kPanelRows) * panel_size_)) {}

  /// The caller then writes every value of these rows.
  void resize(Index rows) {
    rows_ = rows;
    if (rows < padded_rows()) std::fill_n(panel(panels() - 1), panel_size_, Scalar(0));
  }

  Index rows() const { return rows_; }
  Index columns() const { return columns_; }
  Index panels() const { return divide_up(rows_, kPanelRows); }
  Index padded_rows() const { return panels() * kPanelRows; }
  Index padded_columns() const { return padded_columns_; }
  Index panel_size() const { return panel_size_; }

  Scalar* panel(Index k) { return values_.data() + k * panel_size_; }
  const Scalar* panel(Index k) const { return values_.data() + k * panel_size_; }

  Scalar& operator()(Index row, Index column) {
    return panel(row / kPanelRows)[column * kPanelRows + row % kPanelRows];
  }

 private:
  using Storage = Eigen::Array<Scalar, Eigen::Dynamic, 1>;

  Index rows_ = 0, columns_, padded_columns_, panel_size_;
  Storage values_;
};

/// One number for each row of a block, on the stack.
template <class Scalar>
using PerRow = Eigen::Array<Scalar, Eigen::Dynamic, 1, Eigen::ColMajor, kBlockRows, 1>;

}  // namespace robfitcongraph
