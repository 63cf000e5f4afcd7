// The sweep of the graphical lasso (Friedman, Hastie and Tibshirani, 2008).
//
// It raises log det W within the box |W - R| <= penalty, a column at a time. The constrained fit's
// sweep is the case in which each penalty is 0 or infinite, and so the neighbours are known. Here
// they are found by a lasso on a working set, which the rest of the column then checks.
#pragma once

#include <limits>
#include <utility>

#include "constraint/column_store.hpp"
#include "constraint/small_lasso.hpp"
#include "robfitcongraph/cholesky.hpp"
#include "robfitcongraph/execution.hpp"
#include "robfitcongraph/sparse_matrix.hpp"

namespace robfitcongraph {

/// One variable's regression on the others: a column of the precision.
struct Regression {
  SparseMatrix::Column slopes;
  double variance = 1;  ///< Of its residual.
};

/// R and the penalties, in columns that are padded as a ColumnStore's.
template <class Scalar>
struct Box {
  typename ColumnStore<Scalar>::Values centre;
  typename ColumnStore<Scalar>::Values radii;  ///< One column serves all if they are equal.

  typename ColumnStore<Scalar>::Values::ConstColXpr radius(Index j) const {
    return radii.col(radii.cols() == 1 ? 0 : j);
  }
};

template <class Scalar>
class LassoSweeper {
 public:
  /// `w` is positive definite and inside the box. The regressions are a guess, and then the result.
  LassoSweeper(const Box<Scalar>& box, ColumnStore<Scalar>& w, std::vector<Regression>& regressions)
      : box_(box),
        w_(w),
        regressions_(regressions),
        column_(box.centre.rows()),
        excess_(box.centre.rows()),
        gain_(Column::Zero(box.centre.rows())) {
    for (Index j = 0; j < length(regressions); ++j)
      gain_(j) = static_cast<Scalar>(1 / std::sqrt(regressions[j].variance));
    most_gain_ = gain_.maxCoeff();
  }

  /// Returns the largest change of an entry, relative to the residual standard deviations of its
  /// two variables; NaN if W is not positive definite. Each lasso is solved to `tol` on that scale.
  double sweep(double stretch, double tol, const Execution& execution) {
    constexpr Index kPollEvery = 64;
    change_ = 0;
    for (Index j = 0; j < length(regressions_); ++j, w_.advance()) {
      if (j % kPollEvery == 0) execution.poll();
      regress(j, static_cast<Scalar>(std::max(tol / (gain_(j) * most_gain_), kRounding)));
      if (!move(j, stretch)) return kNaN;
    }
    most_gain_ = gain_.maxCoeff();
    return change_;
  }

  double most_gain() const { return most_gain_; }

  /// The change that rounding alone can cause.
  double noise() const { return 2 * kRounding * most_gain_ * most_gain_; }

 private:
  using Column = typename SmallLasso<Scalar>::Column;

  static constexpr Index kStep = simd::kLanes<Scalar>;
  static constexpr double kRounding = 4 * std::numeric_limits<Scalar>::epsilon();  // Of an entry.

  /// Solves the lasso of j, and leaves the covariances that it implies in `column_`.
  void regress(Index j, Scalar tol) {
    SparseMatrix::Column& slopes = regressions_[j].slopes;
    // Rounding could make two variables take turns for ever.
    for (Index round = 0; round < 64; ++round) {
      solve_on_working_set(j, slopes, tol);
      predict(slopes);
      if (!admit_violators(j, slopes, tol)) break;
    }
  }

  /// A column's entries in one packet of the working set. Whole packets are stored, as a load of
  /// values that were stored one by one would have to wait.
  EIGEN_ALWAYS_INLINE simd::Packet<Scalar> gather(const Scalar* column, Index first) const {
    Scalar lanes[kStep];
    for (Index k = 0; k < kStep; ++k) lanes[k] = column[rows_[first + k]];
    return simd::load(lanes);
  }

  /// W on the working set. Squares below the diagonal are gathered, and mirrored in registers.
  void gather_gram(Index size) {
    for (Index v = 0; v < size; v += kStep) {
      const Index count = std::min(kStep, size - v);
      const Scalar* columns[kStep];
      for (Index k = 0; k < count; ++k) {
        columns[k] = w_.read(rows_[v + k]).data();
        simd::store(lasso_.gram(v + k) + v, gather(columns[k], v));
      }
      for (Index u = v + kStep; u < size; u += kStep) {
        simd::Square<Scalar> square;
        for (Index k = 0; k < kStep; ++k) square.packet[k] = gather(columns[k], u);
        for (Index k = 0; k < kStep; ++k) simd::store(lasso_.gram(v + k) + u, square.packet[k]);
        simd::ptranspose(square);
        for (Index k = 0; k < kStep; ++k) simd::store(lasso_.gram(u + k) + v, square.packet[k]);
      }
    }
  }

  /// Drops the variables whose slopes end at zero.
  void solve_on_working_set(Index j, SparseMatrix::Column& slopes, Scalar tol) {
    const Index size = length(slopes);
    lasso_.resize(size);
    rows_.assign(lasso_.stride(), length(regressions_));  // A row of zeros fills the last packet.
    for (Index v = 0; v < size; ++v) {
      rows_[v] = slopes[v].row;
      lasso_.slopes(v) = static_cast<Scalar>(slopes[v].value);
    }
    for (Index v = 0; v < size; v += kStep) {
      simd::store(&lasso_.target(v), gather(&box_.centre(0, j), v));
      simd::store(&lasso_.penalty(v), gather(box_.radius(j).data(), v));
    }
    gather_gram(size);
    lasso_.solve(tol);
    Index kept = 0;
    for (Index v = 0; v < size; ++v) {
      slopes[kept] = {slopes[v].row, lasso_.slopes(v)};
      kept += lasso_.slopes(v) != 0;
    }
    slopes.resize(kept);
  }

  /// W[:, b] slopes. A few columns at a time stream past, so that the hardware reads ahead.
  void predict(const SparseMatrix::Column& slopes) {
    const auto term = [&](Index v) {
      return static_cast<Scalar>(slopes[v].value) * w_.values().col(slopes[v].row);
    };
    const Index odd = length(slopes) % 4;
    if (odd == 0) column_.setZero();
    if (odd == 1) column_ = term(0);
    if (odd == 2) column_ = term(0) + term(1);
    if (odd == 3) column_ = term(0) + term(1) + term(2);
    for (Index v = odd; v < length(slopes); v += 4)
      column_ += (term(v) + term(v + 1)) + (term(v + 2) + term(v + 3));
  }

  /// Adds the variables whose covariances lie furthest outside the box. Correlated ones come in
  /// crowds of which few will stay, so the set at most about doubles.
  bool admit_violators(Index j, SparseMatrix::Column& slopes, Scalar tol) {
    column_(j) = box_.centre(j, j);
    const auto excess = (box_.centre.col(j) - column_).abs() - box_.radius(j);
    if (!(excess.maxCoeff() > tol)) return false;
    excess_ = excess;
    for (const auto& entry : slopes) excess_(entry.row) = 0;
    const Scalar worst = excess_.maxCoeff(), least = std::max(tol / 4, worst / 3);
    if (!(worst > tol)) return false;

    const auto before = length(slopes);
    constexpr Index kLine = ColumnStore<Scalar>::kLine;
    for (Index first = 0; first < length(regressions_); first += kLine) {
      if (!(excess_.template segment<kLine>(first).maxCoeff() > least)) continue;
      for (Index i = first; i < first + kLine; ++i) {
        if (excess_(i) > least) slopes.push_back({i, 0});
      }
    }
    const auto fresh = slopes.begin() + before;
    if (const Index most = 8 + before; slopes.end() - fresh > most) {
      std::nth_element(fresh, fresh + most, slopes.end(), [&](const auto& a, const auto& b) {
        return std::pair(excess_(a.row), a.row) > std::pair(excess_(b.row), b.row);
      });
      slopes.resize(before + most);
    }
    std::sort(slopes.begin(), slopes.end(), [](auto& a, auto& b) { return a.row < b.row; });
    return true;
  }

  /// Moves W[:, j] `stretch` times the way to `column_`.
  bool move(Index j, double stretch) {
    auto w = w_.read(j);
    double explained = 0;
    for (const auto& [i, slope] : regressions_[j].slopes) explained += slope * column_(i);
    const double variance = w(j) - explained;
    if (!(variance > Cholesky::kSingular)) return false;
    regressions_[j].variance = variance;
    gain_(j) = static_cast<Scalar>(1 / std::sqrt(variance));
    column_(j) = w(j);
    change_ = std::max<double>(((column_ - w).abs() * gain_).maxCoeff() * gain_(j), change_);
    w += static_cast<Scalar>(stretch) * (column_ - w);
    return true;
  }

  const Box<Scalar>& box_;
  ColumnStore<Scalar>& w_;
  std::vector<Regression>& regressions_;
  SmallLasso<Scalar> lasso_;
  Indices rows_;  // The working set.
  Column column_, excess_;
  Column gain_;  // One over each variable's residual standard deviation.
  double most_gain_ = 1, change_ = 0;
};

}  // namespace robfitcongraph
