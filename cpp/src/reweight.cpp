#include "robfitcongraph/reweight.hpp"

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>

#include "accelerator.hpp"
#include "robfitcongraph/data_error.hpp"

namespace robfitcongraph {
namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

/// Ordinary data need fewer passes than this. After them the loop asks if an estimate exists.
constexpr int kSlow = 24;

/// The right-hand sides of the equations, before the constraint. The sums were taken about the old
/// location, and are corrected here for its move.
Estimate image_of(const Equations& equations, const Vector& location, const Sums& sums) {
  const Index p = location.size();
  Vector shift = sums.first / sums.location_weight;
  if (equations.fixed_location) shift.setZero();
  Matrix scatter = sums.second.selfadjointView<Eigen::Lower>();
  if (equations.weight.tyler()) {
    scatter *= static_cast<double>(p) / sums.phi;  // Keeps tr(old^-1 new) = p; any size would do.
  } else {
    for (Index j = 0; j < p; ++j) scatter.col(j) = scatter.col(j) / sums.weight - shift * shift(j);
  }
  return {location + shift, std::move(scatter)};
}

/// Whether the conditional standard deviations have stopped moving too. The correlation scale
/// cannot see a scatter that is still flattening along a combination of columns.
bool pivots_settled(const Cholesky& before, const Cholesky& after, double tol) {
  const double noise = 256 * kEpsilon / before.smallest_pivot();
  const auto ratio = after.lower().diagonal().array() / before.lower().diagonal().array();
  return after.regular() && (ratio - 1).abs().maxCoeff() <= std::max(tol, noise);
}

/// With rows exactly on the bound of existence, the scatter flattens by ever smaller steps, and
/// meets the tolerance when its variances are about that far apart.
bool flat(const Cholesky& factor, double tol) {
  const auto deviations = factor.lower().diagonal();
  return std::pow(deviations.minCoeff() / deviations.maxCoeff(), 2) < std::sqrt(tol);
}

/// Moves on to a finer pass once the rough one has given what it can, or the next may be the last.
Accuracy next_accuracy(Accuracy accuracy, double change, double previous, double tol) {
  const double rate = change / previous;
  if (accuracy == Accuracy::subsample) {
    return change < 0.05 || rate > 0.7 ? Accuracy::single_precision : accuracy;
  }
  const bool nearly_done = change * std::max(rate, 0.03) < std::max(tol, 1e-6);
  return nearly_done || rate > 0.7 ? Accuracy::exact : accuracy;
}

/// Near the solution a plain step leaves about the share 2 / (p + df + 2) of the error on
/// elliptical data, and p / n more in a finite sample. A step this much longer removes that too.
double over_relaxation(const Equations& equations, double n) {
  if (equations.weight.normal()) return 1;
  const double p = static_cast<double>(equations.rows.columns());
  const double left =
      (2 + (equations.constraint ? 0 : p * p / n)) / (p + equations.weight.df() + 2);
  return 1 / (1 - std::min(left, 0.4));
}

[[noreturn]] void explain_collapse(const Equations& equations, const Matrix& scatter,
                                   const Vector& distances, const Execution& execution) {
  equations.rows.check_existence(equations.units, distances, equations.weight.df(), execution);
  Indices columns;
  for (Index j = 0; j < scatter.rows(); ++j) {
    if (!(scatter(j, j) > std::sqrt(Iterate::kCollapsed))) columns.push_back(j);
  }
  throw DataError(Cause::collapsed_scatter, columns.empty() ? dependent_columns(scatter) : columns);
}

}  // namespace

Estimate starting_estimate(const Equations& equations, const Execution& execution) {
  const Index p = equations.rows.columns();
  const Vector origin = Vector::Zero(p);
  // Weights near Tyler's would hold the location on a row that happens to equal the medians.
  const Equations first{equations.rows,
                        equations.units,
                        WeightFunction(std::max(equations.weight.df(), 1.0)),
                        equations.fixed_location,
                        {}};
  Accuracy accuracy = first.weight.normal() ? Accuracy::exact : first.rows.roughest();
  for (Vector distances;; accuracy = Accuracy::exact) {
    const Sums sums = first.rows.pass({first.units, origin, nullptr, first.weight, accuracy},
                                      distances, execution);
    Iterate start(image_of(first, origin, sums));
    const bool enough = sums.count > static_cast<double>(p);
    if (enough && start.usable(accuracy)) return std::move(start.estimate);
    if (accuracy != Accuracy::exact) continue;
    if (!enough) throw DataError(Cause::too_few_rows, {}, sums.count);
    for (Index j = 0; j < p; ++j) {
      if (!std::isfinite(sums.second(j, j))) throw DataError(Cause::out_of_range, {j});
    }
    throw DataError(Cause::collinear_columns, dependent_columns(start.estimate.scatter));
  }
}

Solution reweight(const Equations& equations, Estimate start, const Stopping& stopping,
                  const Execution& execution) {
  const auto& [rows, units, weight, fixed_location, constraint] = equations;
  const double tol = std::max(stopping.tol, 64 * kEpsilon);

  Iterate current(std::move(start));
  Accuracy accuracy = weight.normal() ? Accuracy::exact : rows.roughest();
  if (constraint) accuracy = std::max(accuracy, Accuracy::single_precision);  // It starts close.
  Accelerator accelerator;
  double previous_change = kInfinity;
  Vector distances;

  for (int passes = 1;; ++passes) {
    execution.poll();
    const bool last = passes >= stopping.max_iter;
    if (last || !current.usable(accuracy)) accuracy = Accuracy::exact;

    std::optional<Iterate> constrained;
    const Vector& location = current.estimate.location;
    if (constraint) constrained.emplace(Estimate{location, constraint(current.estimate.scatter)});
    Iterate& at = constrained ? *constrained : current;
    Sums sums =
        rows.pass({units, location, &at.factor.lower(), weight, accuracy}, distances, execution);
    Estimate image = image_of(equations, location, sums);

    Vector residual = residual_of(current.estimate, image);
    const double change = residual.cwiseAbs().maxCoeff();
    const bool exact = accuracy == Accuracy::exact;
    const bool converged =
        exact && change <= tol && pivots_settled(current.factor, Cholesky(image.scatter), tol);

    // Below df = 1 the equations can have a solution although the bound is broken.
    const bool slow = passes >= kSlow && (passes % (4 * kSlow) == kSlow || converged || last);
    const bool suspect =
        weight.df() >= 1 ? slow : (slow && last) || (converged && flat(current.factor, tol));
    if (suspect && !constraint && !weight.normal()) {
      rows.check_existence(units, distances, weight.df(), execution);
    }
    if (slow && last && !converged && rows.patterns()) {
      // On an unbounded likelihood, rounding halts EM just short of a singular scatter.
      Matrix thinner = current.estimate.scatter;
      thinner.diagonal() *= 1 - std::sqrt(kEpsilon);
      if (!Cholesky(thinner).regular()) explain_collapse(equations, thinner, distances, execution);
    }
    if (converged || last) {
      return {std::move(at.estimate),
              at.factor.log_det(),
              std::move(sums),
              std::move(distances),
              passes,
              converged};
    }

    const bool misled = accelerator.misled(residual);
    Iterate next =
        misled ? accelerator.retreat()
               : accelerator.advance(current.estimate, std::move(image), std::move(residual),
                                     over_relaxation(equations, sums.count), accuracy);
    const bool collapsed = !next.usable(Accuracy::exact);
    // Only an exact pass may condemn the data.
    if (collapsed && exact)
      explain_collapse(equations, next.estimate.scatter, distances, execution);
    if (!collapsed) current = std::move(next);

    const Accuracy finer = misled || collapsed
                               ? Accuracy::exact
                               : next_accuracy(accuracy, change, previous_change, tol);
    previous_change = change;
    if (accuracy == Accuracy::subsample && finer != accuracy) {
      accelerator.forget();  // All the rows have another fixed point than the subsample.
      previous_change = kInfinity;
    }
    accuracy = finer;
  }
}

}  // namespace robfitcongraph
