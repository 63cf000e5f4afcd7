// The lasso of one variable on a few others: minimise b' G b / 2 - b' r + sum penalty_k |b_k|.
#pragma once

#include <algorithm>

#include "base/simd.hpp"
#include "base/small_solve.hpp"

namespace robfitcongraph {

/// Coordinate descent is quick from a good start, but crawls if G is ill-conditioned. So once it
/// has cost as much as a factorisation, the signs that it has found are used to solve exactly.
template <class Scalar>
class SmallLasso {
 public:
  using Column = Eigen::Array<Scalar, Eigen::Dynamic, 1>;

  /// The caller then fills the first `size` slopes, and `stride()` entries of the other two vectors
  /// and of each column of G. Those past `size` are zero in G and the target.
  void resize(Index size) {
    size_ = size;
    stride_ = (size + kStep - 1) / kStep * kStep;
    if (stride_ > target.size()) {
      const Index room = std::max<Index>(2 * stride_, 32);
      for (Column* vector : {&target, &penalty, &slopes, &gradient_, &inverse_})
        vector->resize(room);
      gram_.resize(room * room);
    }
    if (size > 0) simd::store(&slopes(stride_ - kStep), simd::broadcast(Scalar(0)));
  }
  Index stride() const { return stride_; }
  Scalar* gram(Index column) { return gram_.data() + column * stride_; }

  /// Improves `slopes` until no condition for a minimum is off by more than `tol`.
  void solve(Scalar tol) {
    for (Index k = 0; k < size_; ++k) inverse_(k) = 1 / gram(k)[k];
    const Index passes = 8 + size_ / 2;
    for (Index round = 0; round < 8 + size_; ++round) {
      refresh_gradient();
      for (Index pass = 0; pass < (round == 0 ? passes : 2); ++pass) {
        if (!(violation() > tol)) return;
        descend();
      }
      if (solve_with_signs()) return;
    }
  }

  Column target, penalty, slopes;

 private:
  static constexpr Index kStep = simd::kLanes<Scalar>;

  /// gradient += factor G[:, k].
  void add_column(Index k, Scalar factor) {
    using namespace simd;
    const Scalar* column = gram(k);
    Scalar* g = gradient_.data();
    for (Index i = 0, end = stride_; i < end; i += kStep)
      store(g + i, pmadd(broadcast(factor), load(column + i), load(g + i)));
  }

  /// r - G b, which is minus the gradient of the smooth part.
  void refresh_gradient() {
    using namespace simd;
    for (Index i = 0; i < stride_; i += kStep) {
      auto fitted = broadcast(Scalar(0));
      for (Index k = 0; k < size_; ++k)
        fitted = pmadd(broadcast(slopes(k)), load(gram(k) + i), fitted);
      store(&gradient_(i), psub(load(&target(i)), fitted));
    }
  }

  /// The gradient must be the penalty, with the sign of the slope; at zero, anything in between.
  Scalar violation() const {
    using namespace simd;
    auto worst = broadcast(Scalar(0));
    for (Index i = 0; i < stride_; i += kStep) {
      const auto g = load(&gradient_(i)), bound = load(&penalty(i));
      const auto pushed = pmadd(broadcast(Scalar(1e20)), load(&slopes(i)), g);
      worst = pmax(worst, pabs(psub(g, pmax(pmin(pushed, bound), pnegate(bound)))));
    }
    return predux_max(worst);
  }

  /// Each step waits for the one before it. To keep that wait short, the next gradient stays in a
  /// register, and the step is written so that only a clamp depends on it.
  void descend() {
    Scalar g = gradient_(0);
    for (Index k = 0; k < size_; ++k) {
      const Index next = std::min(k + 1, size_ - 1);
      const Scalar own = gram(k)[k] * slopes(k), bound = penalty(k), inverse = inverse_(k);
      const Scalar back = std::min(std::max(own, -bound - g), bound - g);
      g = gradient_(next) + back * (inverse * gram(k)[next]);
      slopes(k) = (own - back) * inverse;
      add_column(k, back * inverse);
    }
  }

  /// Moves to the minimum among the slopes with these signs. Each that would change its sign on the
  /// way stays at zero. Returns whether no slope at zero then wants to leave it.
  bool solve_with_signs() {
    for (bool blocked = true; blocked;) {
      free_.clear();
      for (Index k = 0; k < size_; ++k) {
        if (slopes(k) != 0 || penalty(k) == 0) free_.push_back(k);
      }
      const Index count = length(free_);
      system_.resize(count);
      for (Index v = 0; v < count; ++v) {
        const Index k = free_[v];
        for (Index u = v; u < count; ++u) system_.matrix(u, v) = gram(k)[free_[u]];
        system_.vector(v) = double(target(k)) - std::copysign(penalty(k), slopes(k));
      }
      const auto goal = system_.solve();
      double share = 1;
      Index first = -1;
      for (Index v = 0; v < count; ++v) {
        const double from = slopes(free_[v]), reach = from / (from - goal(v));
        if (penalty(free_[v]) > 0 && from * goal(v) < 0 && reach < share) share = reach, first = v;
      }
      for (Index v = 0; v < count; ++v) {
        const double from = slopes(free_[v]);
        slopes(free_[v]) = v == first ? 0 : static_cast<Scalar>(from + share * (goal(v) - from));
      }
      blocked = first >= 0;
    }
    refresh_gradient();
    return !(slopes.head(size_) == 0 && gradient_.head(size_).abs() > penalty.head(size_)).any();
  }

  Index size_ = 0, stride_ = 0;
  Column gram_, gradient_, inverse_;
  Indices free_;
  SmallSystem system_;
};

}  // namespace robfitcongraph
