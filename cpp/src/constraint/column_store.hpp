// A symmetric matrix that is rewritten column by column, in order.
//
// Writing a column's mirror image touches a cache line for each entry, which costs more than
// finding the column. So mirror images wait until they fill whole lines, and a column that is read
// before then gets its few stale entries mended on the spot.
#pragma once

#include <algorithm>
#include <utility>

#include "base/simd.hpp"
#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

template <class Scalar>
class ColumnStore {
 public:
  using Values = Eigen::Array<Scalar, Eigen::Dynamic, Eigen::Dynamic>;
  static constexpr Index kLine = 64 / sizeof(Scalar);

  /// At least one zero pads a column, to an odd number of cache lines: that spreads a row over the
  /// cache's sets.
  static Index padded(Index size) { return ((size / kLine + 1) | 1) * kLine; }

  explicit ColumnStore(Values padded_columns) : values_(std::move(padded_columns)) {}

  /// Column j, up to date.
  auto read(Index j) {
    for (Index k = std::max(first_, j < next_ && j >= first_ ? j + 1 : 0); k < next_; ++k)
      values_(k, j) = values_(j, k);
    return values_.col(j);
  }

  /// Says that the next column, from 0 to the last and round again, has been read and rewritten.
  void advance() {
    const Index size = values_.cols();
    if (size <= kCached) {
      for (Index j = 0; j < size; ++j) values_(next_, j) = values_(j, next_);
      first_ = next_ = next_ + 1 < size ? next_ + 1 : 0;
      return;
    }
    if (++next_ - first_ < kLine && next_ < size) return;
    Index j = 0;
    for (; next_ - first_ == kLine && j + kLine <= size; j += kLine) {
      if (j != first_) mirror(j);
    }
    for (; j < size; ++j) read(j);
    for (j = first_; j < next_; ++j) read(j);
    first_ = next_ = next_ % size;
  }

  /// Only between two rounds.
  Values& values() { return values_; }

 private:
  static constexpr Index kCached = 64;  // Up to this size, waiting gains nothing.

  /// Copies the square of the waiting columns that starts in row `top`, transposing in registers.
  void mirror(Index top) {
    constexpr Index kStep = simd::kLanes<Scalar>;
    for (Index i = top; i < top + kLine; i += kStep) {
      for (Index j = first_; j < first_ + kLine; j += kStep) {
        simd::Square<Scalar> square;
        for (Index k = 0; k < kStep; ++k) square.packet[k] = simd::load(&values_(i, j + k));
        simd::ptranspose(square);
        for (Index k = 0; k < kStep; ++k) simd::store(&values_(j, i + k), square.packet[k]);
      }
    }
  }

  Values values_;
  Index first_ = 0, next_ = 0;  // The columns whose mirror images are waiting.
};

}  // namespace robfitcongraph
