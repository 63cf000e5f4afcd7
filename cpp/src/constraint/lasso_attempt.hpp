// One run of the lasso's sweeps on a component, from its start to one of its endings.
#pragma once

#include <algorithm>
#include <type_traits>

#include "base/anderson.hpp"
#include "constraint/lasso_component.hpp"
#include "constraint/pace.hpp"

namespace robfitcongraph {

/// Bold sweeps are over-relaxed, solve each lasso only roughly, and take for granted that they
/// start positive definite. Careful ones do none of that, and so cannot fail.
enum class Manner { bold, careful };
enum class Ending { converged, rounding, out_of_sweeps, broken };

/// The component in one precision.
template <class Scalar>
class Attempt {
 public:
  using Values = typename ColumnStore<Scalar>::Values;

  Attempt(const LassoProblem& problem, const Indices& vertices, const Matrix& guess)
      : vertices_(vertices),
        box_{gather([&](Index i, Index j) { return problem.correlation(i, j); }),
             problem.shape.size() == 0
                 ? Values::Constant(rows(), 1, static_cast<Scalar>(problem.level)).eval()
                 : gather([&](Index i, Index j) { return problem.penalty(i, j); })},
        w_(gather([&](Index i, Index j) { return guess(i, j); })) {
    pull_into_box();
  }

  /// W, without its padding.
  auto fitted() { return w_.values().topRows(size()); }

  void write_to(Matrix& whole) {
    for (Index j = 0; j < size(); ++j) {
      for (Index i = 0; i < size(); ++i) whole(vertices_[i], vertices_[j]) = w_.values()(i, j);
    }
  }

  /// Adds its sweeps to `sweeps`.
  Ending run(Manner manner, std::vector<Regression>& regressions, const Stopping& stopping,
             int& sweeps, const Execution& execution) {
    constexpr int kPatience = 40;
    const bool bold = manner == Manner::bold;
    LassoSweeper<Scalar> sweeper(box_, w_, regressions);
    Pace pace;
    anderson_.forget();
    last_leap_.resize(0);
    // A start that was pulled a long way is a poor one, so its first lassos can be rougher.
    double roughness = bold ? std::min(0.003, std::max(0.01, 0.1 * pulled_) * least_radius_) : 0;
    double least_change = kInfinity;
    for (int sweep = 0, progress = 0; sweep < stopping.max_iter; ++sweep) {
      const double change = sweeper.sweep(bold ? pace.stretch() : 1, roughness, execution);
      ++sweeps;
      if (change < 0.95 * least_change) least_change = change, progress = sweep;
      if (std::isnan(change) || (bold && sweep > progress + kPatience)) return Ending::broken;
      // The larger K is, the more of W's digits it takes to find K's small eigenvalues.
      const double tol = stopping.tol / std::max(1.0, sweeper.most_gain() / 4);
      const double noise = sweeper.noise();
      if (pace.settles(change, tol, noise) && roughness <= std::max(tol, noise))
        return noise <= tol ? Ending::converged : Ending::rounding;
      // At worst, an ill-conditioned regression magnifies rounding by the gain once more.
      if (sweep > progress + 5 && change <= 4 * noise * sweeper.most_gain())
        return Ending::rounding;
      // Single precision gives up sooner, since double precision goes on from where it ends.
      if (std::is_same_v<Scalar, float> && sweep > progress + 1 && change <= 16 * noise)
        return Ending::rounding;
      roughness = std::min(roughness, 0.01 * change);
      if (sweep >= 3 * kLeapEvery && sweep % kLeapEvery == 0 && leap(change)) pace.interrupt();
    }
    return Ending::out_of_sweeps;
  }

 private:
  static constexpr int kLeapEvery = 10;

  /// Near copies of a column can move only together, which sweeps do by a crawl. This extrapolates
  /// from where the last few runs of sweeps ended, if that gives a larger determinant in the box.
  bool leap(double change) {
    constexpr Index kMostSize = 1000;  // The history is a dozen matrices.
    if (size() > kMostSize) return false;
    Values& w = w_.values();
    const auto flat = [&] { return Vector(w.template cast<double>().reshaped()); };
    const auto log_det_in_box = [&](Values& trial) {
      for (Index j = 0; j < size(); ++j) {
        const auto centre = box_.centre.col(j);
        trial.col(j) = trial.col(j).max(centre - box_.radius(j)).min(centre + box_.radius(j));
        trial(j, j) = w(j, j);
      }
      const Cholesky factor(trial.topRows(size()).template cast<double>());
      return factor.smallest_pivot() > 0 ? factor.log_det() : -kInfinity;
    };
    bool better = false;
    if (last_leap_.size() > 0) {
      anderson_.record(flat(), flat() - last_leap_);
      Values plain = w,
             proposal = anderson_.propose().reshaped(rows(), size()).template cast<Scalar>();
      // Close to the end, what a leap gains is less than its errors along the box's faces cost.
      better = log_det_in_box(proposal) > log_det_in_box(plain) - (change < 1e-3 ? 1e-3 : 0);
      if (better) w = proposal;
    }
    last_leap_ = flat();
    return better;
  }

  Index size() const { return length(vertices_); }
  Index rows() const { return ColumnStore<Scalar>::padded(size()); }

  template <class Entry>
  Values gather(Entry entry) const {
    Values values(rows(), size());
    values.bottomRows(rows() - size()).setZero();
    for (Index j = 0; j < size(); ++j) {
      for (Index i = 0; i < size(); ++i)
        values(i, j) = static_cast<Scalar>(entry(vertices_[i], vertices_[j]));
    }
    return values;
  }

  /// Moves W towards R until it is inside the box. If R is positive semidefinite, and the penalised
  /// pairs leave any room, W stays positive definite.
  void pull_into_box() {
    Values& w = w_.values();
    Scalar reach = 1;
    for (Index j = 0; j < size(); ++j) {
      box_.centre(j, j) = w(j, j) = 1;
      const auto offset = (w.col(j) - box_.centre.col(j)).abs();
      if (box_.radii.cols() == 1) {
        reach = std::max(reach, offset.maxCoeff() / box_.radii(0));
      } else {
        reach = std::max(reach, (box_.radius(j) > 0).select(offset / box_.radius(j), 0).maxCoeff());
      }
    }
    pulled_ = 1 - 1 / reach;
    w = box_.centre + (w - box_.centre) * (1 / reach);
    if (box_.radii.cols() > 1) w = (box_.radii > 0).select(w, box_.centre);
    least_radius_ = (box_.radii > 0).select(box_.radii, Scalar(1)).minCoeff();
  }

  const Indices& vertices_;
  Box<Scalar> box_;
  ColumnStore<Scalar> w_;
  double least_radius_ = 1;
  double pulled_ = 0;  // The share of the way to R by which the start was moved.
  Anderson anderson_;
  Vector last_leap_;
};

}  // namespace robfitcongraph
