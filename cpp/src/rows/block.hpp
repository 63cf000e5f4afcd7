// A few hundred rows, centred and scaled, in the layout that the kernels read.
#pragma once

#include <algorithm>

#include "base/simd.hpp"
#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

constexpr Index kBlockRows = 768;

inline Index divide_up(Index a, Index b) { return (a + b - 1) / b; }

/// The rows are cut into panels of kTile packets, and the variables into strips of kTile. A vector
/// lane is a row, so the kernels fill every lane however few the variables are. A strip holds its
/// panels one after another, so the dot products of two strips read memory in order. Zeros pad the
/// variables to whole strips and the rows to whole panels.
template <class Scalar>
class Block {
 public:
  static constexpr Index kPanelRows = simd::kTile * simd::kLanes<Scalar>;
  static constexpr Index kSquare = simd::kTile * kPanelRows;  ///< The values of a strip's panel.
  static_assert(kBlockRows % kPanelRows == 0);

  Block(Index columns, Index most_rows)
      : columns_(columns),
        strips_(divide_up(columns, simd::kTile)),
        // An odd number of panels spreads the strips over the sets of the cache.
        strip_size_((divide_up(std::min(most_rows, kBlockRows), kPanelRows) | 1) * kSquare),
        values_(strips_ * strip_size_) {
    if (columns < padded_columns()) values_.tail(strip_size_).setZero();
  }

  /// The caller then writes every value of these rows.
  void resize(Index rows) {
    rows_ = rows;
    if (rows == padded_rows()) return;
    for (Index j = 0; j < columns_; j += simd::kTile)
      std::fill_n(at(panels() - 1, j), kSquare, Scalar(0));
  }

  Index rows() const { return rows_; }
  Index columns() const { return columns_; }
  Index panels() const { return divide_up(rows_, kPanelRows); }
  Index padded_rows() const { return panels() * kPanelRows; }
  Index padded_columns() const { return strips_ * simd::kTile; }
  Index strip_size() const { return strip_size_; }

  /// How far a variable's values lie from those of the first.
  Index offset(Index column) const {
    const auto j = static_cast<size_t>(column);  // Unsigned division is quicker.
    return static_cast<Index>(j / simd::kTile) * strip_size_ +
           static_cast<Index>(j % simd::kTile) * kPanelRows;
  }

  /// The kPanelRows values of a variable in a panel.
  Scalar* at(Index panel, Index column) {
    return values_.data() + panel * kSquare + offset(column);
  }
  const Scalar* at(Index panel, Index column) const {
    return values_.data() + panel * kSquare + offset(column);
  }

  Scalar& operator()(Index row, Index column) {
    return at(row / kPanelRows, column)[row % kPanelRows];
  }

 private:
  Index rows_ = 0, columns_, strips_, strip_size_;
  Eigen::Array<Scalar, Eigen::Dynamic, 1> values_;
};

/// One number for each row of a block, on the stack.
template <class Scalar>
using PerRow = Eigen::Array<Scalar, Eigen::Dynamic, 1, Eigen::ColMajor, kBlockRows, 1>;

}  // namespace robfitcongraph
