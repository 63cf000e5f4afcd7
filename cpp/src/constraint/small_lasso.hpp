// The lasso of one variable on a few others: minimise b' G b / 2 - b' r + sum penalty_k |b_k|.
#pragma once

#include <algorithm>
#include <cstdint>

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
        if (size_ <= kFew) {
          descend_in_order();
        } else {
          // Overshooting shortens a slow descent, but would prolong a quick one.
          descend_at_random(pass < 2 ? 1 : kStretch);
        }
      }
      if (solve_with_signs()) return;
    }
  }

  Column target, penalty, slopes;

 private:
  static constexpr Index kStep = simd::kLanes<Scalar>;
  static constexpr Index kFew = 20;  // Up to this size, a random order costs more than it gains.
  static constexpr int kBlock = 4;
  static constexpr Scalar kStretch = Scalar(1.6);  // Any below 2 lowers the objective.

  /// gradient += the sum of these multiples of columns of G. Taking a few at once saves most of the
  /// gradient's loads and stores.
  template <int kCount>
  void add_columns(const Index* which, const Scalar* factors) {
    using namespace simd;
    const Scalar* columns[kCount];
    Packet<Scalar> multiples[kCount];
    for (int v = 0; v < kCount; ++v)
      columns[v] = gram(which[v]), multiples[v] = broadcast(factors[v]);
    Scalar* g = gradient_.data();
    for (Index i = 0, end = stride_; i < end; i += kStep) {
      auto sum = load(g + i);
      for (int v = 0; v < kCount; ++v) sum = pmadd(multiples[v], load(columns[v] + i), sum);
      store(g + i, sum);
    }
  }

  void add_column(Index k, Scalar factor) { add_columns<1>(&k, &factor); }

  /// r - G b, which is minus the gradient of the smooth part.
  void refresh_gradient() {
    for (Index i = 0; i < stride_; i += kStep) simd::store(&gradient_(i), simd::load(&target(i)));
    Index k = 0;
    for (; k + kBlock <= size_; k += kBlock) {
      Index which[kBlock];
      Scalar factors[kBlock];
      for (int v = 0; v < kBlock; ++v) which[v] = k + v, factors[v] = -slopes(k + v);
      add_columns<kBlock>(which, factors);
    }
    for (; k < size_; ++k) add_column(k, -slopes(k));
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

  /// Moves slope k, whose gradient is g, and returns how far it fell. Each step waits for the one
  /// before it, so this is written such that little more than a clamp depends on g.
  Scalar step(Index k, Scalar g, Scalar stretch) {
    const Scalar own = gram(k)[k] * slopes(k) * (1 / stretch), bound = penalty(k);
    const Scalar back = std::min(std::max(own, -bound - g), bound - g),
                 reach = stretch * inverse_(k);
    slopes(k) = (own - back) * reach;
    return back * reach;
  }

  /// The next gradient stays in a register, which keeps the wait short.
  void descend_in_order() {
    Scalar g = gradient_(0);
    for (Index k = 0; k < size_; ++k) {
      const Index next = std::min(k + 1, size_ - 1);
      const Scalar fall = step(k, g, 1);
      g = gradient_(next) + fall * gram(k)[next];
      add_column(k, fall);
    }
  }

  /// If the variables share a strong factor, descent crawls in a fixed order, but not in one that
  /// is drawn anew for each pass.
  void descend_at_random(Scalar stretch) {
    shuffle();
    Index place = 0;
    for (; place + kBlock <= size_; place += kBlock) {
      const Index* which = &order_[place];
      Scalar falls[kBlock];
      for (int v = 0; v < kBlock; ++v) {
        Scalar g = gradient_(which[v]);
        for (int u = 0; u < v; ++u) g += falls[u] * gram(which[u])[which[v]];
        falls[v] = step(which[v], g, stretch);
      }
      add_columns<kBlock>(which, falls);
    }
    for (; place < size_; ++place) {
      const Index k = order_[place];
      add_column(k, step(k, gradient_(k), stretch));
    }
  }

  /// Every run draws the same orders, so results are reproducible.
  void shuffle() {
    order_.resize(size_);
    for (Index k = 0; k < size_; ++k) {
      random_ = random_ * 6364136223846793005u + 1442695040888963407u;
      const auto other =
          static_cast<Index>((random_ >> 32) * static_cast<std::uint64_t>(k + 1) >> 32);
      order_[k] = order_[other];
      order_[other] = k;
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
  Indices order_, free_;
  std::uint64_t random_ = 1;
  SmallSystem system_;
};

}  // namespace robfitcongraph
