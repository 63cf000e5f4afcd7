#include "robfitcongraph/dense_rows.hpp"

#include "rows/block_pass.hpp"
#include "rows/existence.hpp"
#include "rows/extreme_row.hpp"
#include "rows/robust_units.hpp"

namespace robfitcongraph {
namespace {

/// Enough rows to bring a start within a few percent of the estimate.
Index subsample_rows(Index p) { return std::max<Index>(4 * kBlockRows, 64 * p); }

/// Deals with the rows of a measured block whose distance is not an ordinary number, and returns
/// the distances to report. Finding them this way spares clean data a pass of checks.
template <class Scalar>
PerRow<double> mend_block(BlockWorker<Scalar>& worker, const DataView& data, Index first,
                          const Centring& centring, const WeightFunction& weight) {
  PerRow<double> reported = worker.r;
  if (worker.r.sum() < kFarthest<Scalar>) return reported;

  bool measure_again = false;
  for (Index i = 0; i < worker.block.rows(); ++i) {
    if (worker.r(i) < kFarthest<Scalar>) continue;
    const bool blank = data.has_gap(first + i);
    Vector y = pulled_in<Scalar>(data, first + i, centring, weight.normal() && !blank);
    if (blank) {
      y.setZero();
      worker.frequency(i) = worker.r(i) = 0;
      ++worker.sums.dropped;
      reported(i) = kNaN;
    } else {
      measure_again = true;
      if (std::isnan(reported(i))) reported(i) = kInfinity;
    }
    for (Index j = 0; j < y.size(); ++j) worker.block(i, j) = static_cast<Scalar>(y(j));
  }
  if (measure_again) worker.measure();
  return reported;
}

template <class Scalar>
Sums dense_pass(const DataView& data, const double* frequencies, const Pass& pass, Index stride,
                double* distances, const Execution& execution) {
  const Centring centring(pass);
  const auto weigh = [&](BlockWorker<Scalar>& worker, Index first) {
    const Index rows = worker.block.rows();
    if (frequencies) worker.frequency.head(rows) = Vector::Map(frequencies + first, rows);
    load_block(data, first, centring, worker.block);
    const Index next = first + stride * kBlockRows;
    worker.ahead.aim(data, next, std::min(kBlockRows, data.rows - next));
    worker.measure();
    const PerRow<double> r = mend_block(worker, data, first, centring, pass.weight);
    if (distances) Vector::Map(distances + first, rows) = r.head(rows);
    worker.accumulate();
  };
  const auto flops = static_cast<double>(data.rows / stride * row_flops(data.columns));
  return sum_blocks<Scalar>(pass, data.rows, stride, paid_for(flops, execution), weigh);
}

}  // namespace

Units DenseRows::units() const { return robust_units(data_, frequencies_, Gaps::skip_row); }

Accuracy DenseRows::roughest() const {
  const Index n = data_.rows, p = data_.columns;
  if (n >= 4 * subsample_rows(p)) return Accuracy::subsample;
  return n * p * p >= 500'000 ? Accuracy::single_precision : Accuracy::exact;
}

Sums DenseRows::pass(const Pass& request, Vector& distances, const Execution& execution) const {
  if (request.accuracy == Accuracy::exact) {
    distances.resize(data_.rows);
    return dense_pass<double>(data_, frequencies_, request, 1, distances.data(), execution);
  }
  const Index stride = request.accuracy == Accuracy::subsample
                           ? std::max<Index>(1, data_.rows / subsample_rows(columns()))
                           : 1;
  return dense_pass<float>(data_, frequencies_, request, stride, nullptr, execution);
}

void DenseRows::check_existence(const Units& units, const Vector& distances, double df,
                                const Execution& execution) const {
  check_concentration(data_, frequencies_, units, distances, df, execution);
}

}  // namespace robfitcongraph
