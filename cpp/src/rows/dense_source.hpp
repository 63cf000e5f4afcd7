// Bringing a block of a table's complete rows to a worker.
#pragma once

#include "rows/block_pass.hpp"
#include "rows/extreme_row.hpp"

namespace robfitcongraph {

struct DenseSource {
  /// Loads and measures the block that starts at `first`, and returns the distances to report. A
  /// row with a gap gets the frequency 0, and is counted in `dropped`.
  template <class Scalar, class Worker>
  PerRow<double> read(Worker& worker, Index first, Index& dropped) const {
    const Index rows = worker.block.rows(), next = first + stride * kBlockRows;
    if (frequencies) worker.frequency.head(rows) = Vector::Map(frequencies + first, rows);
    load_block(data, first, centring, worker.block);
    worker.ahead.aim(data, next, std::min(kBlockRows, data.rows - next));
    worker.measure();
    PerRow<double> reported = worker.r;
    if (!(worker.r.sum() < kFarthest<Scalar>) && mend(worker, first, reported, dropped)) {
      worker.measure();
    }
    return reported;
  }

  /// Deals with the rows whose distance is not an ordinary number. Finding them this way spares
  /// clean data a pass of checks. Returns whether the block must be measured again.
  template <class Scalar>
  bool mend(Workspace<Scalar>& worker, Index first, PerRow<double>& reported,
            Index& dropped) const {
    bool moved = false;
    for (Index i = 0; i < worker.block.rows(); ++i) {
      if (worker.r(i) < kFarthest<Scalar>) continue;
      const bool blank = data.has_gap(first + i);
      Vector y = pulled_in<Scalar>(data, first + i, centring, weight.normal() && !blank);
      if (blank) {
        y.setZero();
        worker.frequency(i) = worker.r(i) = 0;
        ++dropped;
        reported(i) = kNaN;
      } else {
        moved = true;
        if (std::isnan(reported(i))) reported(i) = kInfinity;
      }
      for (Index j = 0; j < y.size(); ++j) worker.block(i, j) = static_cast<Scalar>(y(j));
    }
    return moved;
  }

  const DataView& data;
  const double* frequencies;
  Centring centring;
  WeightFunction weight;
  Index stride = 1;  ///< In blocks, to the one that is read next.
};

}  // namespace robfitcongraph
