#include "search/regression.hpp"

#include "base/simd.hpp"

namespace robfitcongraph {

/// Takes the earlier columns out of these rows of column k. Several packets at once hide the
/// latency of a multiply-add.
template <int kPackets>
EIGEN_ALWAYS_INLINE void VertexRegression::orthogonalise(Index k, Index top, double scale,
                                                         double along) {
  using namespace simd;
  constexpr Index kStep = kLanes<double>;
  const double *earlier = basis_.data() + top, *overlaps = overlaps_.data();
  const Index stride = stride_;
  double *column = basis_.data() + k * stride + top, *sums = &sums_(top), *squares = &squares_(top);
  Packet<double> rest[kPackets];
  for (int v = 0; v < kPackets; ++v) rest[v] = load(column + v * kStep);
  for (Index l = 0; l < k; ++l, earlier += stride) {
    const auto overlap = broadcast(overlaps[l]);
    for (int v = 0; v < kPackets; ++v) rest[v] = pmadd(overlap, load(earlier + v * kStep), rest[v]);
  }
  for (int v = 0; v < kPackets; ++v) {
    const auto fresh = pmul(rest[v], broadcast(scale));
    store(column + v * kStep, fresh);
    store(sums + v * kStep, pmadd(broadcast(along), fresh, load(sums + v * kStep)));
    store(squares + v * kStep, pmadd(fresh, fresh, load(squares + v * kStep)));
  }
}

/// Gram-Schmidt, in p d^2 flops for d regressors.
void VertexRegression::solve(const Matrix& r, const Matrix& w, const Indices& b, Index j) {
  constexpr Index kStep = 2 * simd::kLanes<double>;
  const Index p = p_ = w.rows(), d = length(b);
  stride_ = (p + d + kStep - 1) / kStep * kStep;
  if (basis_.size() < stride_ * d) basis_.resize(stride_ * d);
  if (sums_.size() < stride_) sums_.resize(stride_), squares_.resize(stride_), overlaps_.resize(p);
  sums_.head(stride_).setZero();
  squares_.head(stride_).setZero();

  for (Index k = 0; k < d; ++k) {
    auto column = basis_.segment(k * stride_, stride_);
    column.head(p) = w.col(b[k]);
    column.tail(stride_ - p).setZero();
    column(j) = r(j, b[k]);
    column(p + k) = 1;
    for (Index l = 0; l < k; ++l) overlaps_(l) = -basis_(l * stride_ + b[k]);
    const double scale = 1 / std::sqrt(1 - squares_(b[k])),
                 along = (r(j, b[k]) - sums_(b[k])) * scale;
    Index top = 0;
    for (; top + 4 * kStep <= stride_; top += 4 * kStep) orthogonalise<8>(k, top, scale, along);
    for (; top <= p + k; top += kStep) orthogonalise<2>(k, top, scale, along);
  }

  variance_ = 1 - squares_(j);
  spreads_ = 1 - squares_.head(p).array();
  signals_ = r.col(j) - sums_.head(p);
  for (Index k = 0; k < d; ++k) {
    spreads_(b[k]) = 1 / squares_(p + k);
    signals_(b[k]) = sums_(p + k) / variance_;
  }
}

}  // namespace robfitcongraph
