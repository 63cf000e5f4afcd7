#include "robfitcongraph/reweight.hpp"

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>

#include "anderson.hpp"
#include "robfitcongraph/cholesky.hpp"
#include "robfitcongraph/data_error.hpp"

namespace robfitcongraph {
namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// Single precision resolves a scatter only if no pivot is smaller than this.
constexpr double kRoughPivot = 1e-3;
/// A variance this far below the column's robust one has collapsed.
constexpr double kCollapsed = 1e-40;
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

/// The location and then the lower triangle, each entry times the `gain` of its variables.
Vector flatten(const Estimate& estimate, const Vector& gain) {
  const Index p = gain.size();
  Vector flat(p * (p + 3) / 2);
  flat.head(p) = estimate.location.cwiseProduct(gain);
  double* next = flat.data() + p;
  for (Index j = 0; j < p; ++j) {
    for (Index i = j; i < p; ++i) *next++ = estimate.scatter(i, j) * gain(i) * gain(j);
  }
  return flat;
}

Estimate unflatten(const Vector& flat, Index p) {
  Estimate estimate{flat.head(p), Matrix(p, p)};
  const double* next = flat.data() + p;
  for (Index j = 0; j < p; ++j) {
    for (Index i = j; i < p; ++i) estimate.scatter(i, j) = estimate.scatter(j, i) = *next++;
  }
  return estimate;
}

/// An estimate before the constraint, with its factor.
struct Iterate {
  explicit Iterate(Estimate from) : estimate(std::move(from)), factor(estimate.scatter) {}

  bool usable(Accuracy accuracy) const {
    return factor.regular() && estimate.scatter.diagonal().minCoeff() > kCollapsed &&
           (accuracy == Accuracy::exact || factor.smallest_pivot() > kRoughPivot);
  }

  Estimate estimate;
  Cholesky factor;
};

/// Whether the conditional standard deviations have stopped moving too. The correlation scale
/// cannot see a scatter that is still flattening along a combination of columns.
bool pivots_settled(const Cholesky& before, const Cholesky& after, double tol) {
  const double noise = 256 * kEpsilon / before.smallest_pivot();
  const auto ratio = after.lower().diagonal().array() / before.lower().diagonal().array();
  return after.regular() && (ratio - 1).abs().maxCoeff() <= std::max(tol, noise);
}

/// Moves on to a finer pass once the rough one has given what it can, or the next may be the last.
Accuracy next_accuracy(Accuracy accuracy, double change, double previous, double tol) {
  const double rate = change / previous;
  if (accuracy == Accuracy::subsample) {
    return change < 0.05 || rate > 0.7 ? Accuracy::single_precision : accuracy;
  }
  const bool nearly_done = change * (rate > 0 ? rate : 1) < std::max(tol, 1e-6);
  return nearly_done || rate > 0.7 ? Accuracy::exact : accuracy;
}

[[noreturn]] void explain_collapse(const Equations& equations, const Matrix& scatter,
                                   const Vector& distances, const Execution& execution) {
  equations.rows.check_existence(equations.units, distances, equations.weight.df(), execution);
  Indices columns;
  for (Index j = 0; j < scatter.rows(); ++j) {
    if (!(scatter(j, j) > std::sqrt(kCollapsed))) columns.push_back(j);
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
  const Index p = rows.columns();
  const double tol = std::max(stopping.tol, 64 * kEpsilon);
  const Vector ones = Vector::Ones(p);

  Iterate current(std::move(start));
  Accuracy accuracy = weight.normal() ? Accuracy::exact : rows.roughest();
  if (constraint) accuracy = std::max(accuracy, Accuracy::single_precision);  // It starts close.
  Anderson anderson;
  std::optional<Estimate> plain_step;  // What `current` would be without acceleration.
  int setbacks = 0, plain_until = 0;
  double previous_change = kInfinity, previous_norm = kInfinity;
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

    const Vector gain = current.estimate.scatter.diagonal().cwiseSqrt().cwiseInverse();
    Vector residual = flatten(image, gain) - flatten(current.estimate, gain);
    const double norm = residual.norm(), change = residual.cwiseAbs().maxCoeff();
    const bool converged = accuracy == Accuracy::exact && change <= tol &&
                           pivots_settled(current.factor, Cholesky(image.scatter), tol);

    // Below df = 1 the equations can have a solution although the bound is broken.
    const bool checkpoint = passes >= kSlow && (passes % (4 * kSlow) == kSlow || converged || last);
    if (checkpoint && !constraint && !weight.normal() && (weight.df() >= 1 || last)) {
      rows.check_existence(units, distances, weight.df(), execution);
    }
    if (converged || last) {
      return {std::move(at.estimate),
              at.factor.log_det(),
              std::move(sums),
              std::move(distances),
              passes,
              converged};
    }

    // The safeguard. A proposal that made things worse is dropped for the plain step that it
    // replaced, and each such setback earns a longer run of plain steps, which always converge.
    if (plain_step && !(norm <= previous_norm)) {
      image = *std::exchange(plain_step, std::nullopt);
      anderson.forget();
      plain_until = passes + ++setbacks;
      accuracy = Accuracy::exact;
    } else {
      anderson.record(flatten(image, ones), std::move(residual));
      plain_step.reset();
      const Accuracy next = next_accuracy(accuracy, change, previous_change, tol);
      previous_change = change;
      previous_norm = norm;
      if (anderson.ready() && passes >= plain_until) {
        Iterate proposal(unflatten(anderson.propose(), p));
        if (proposal.usable(accuracy)) {
          current = std::move(proposal);
          plain_step = std::move(image);
        }
      }
      if (std::exchange(accuracy, next) == Accuracy::subsample && next != Accuracy::subsample) {
        anderson.forget();  // All the rows have another fixed point than the subsample.
        previous_change = previous_norm = kInfinity;
      }
      if (plain_step) continue;
    }

    Iterate next(std::move(image));
    if (next.usable(Accuracy::exact)) {
      current = std::move(next);
    } else if (distances.size() == 0 && rows.roughest() != Accuracy::exact) {
      accuracy = Accuracy::exact;  // Only an exact pass may condemn the data.
    } else {
      explain_collapse(equations, next.estimate.scatter, distances, execution);
    }
  }
}

}  // namespace robfitcongraph
