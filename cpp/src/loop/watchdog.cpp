#include "loop/watchdog.hpp"

#include "robfitcongraph/data_error.hpp"

namespace robfitcongraph {
namespace {

/// Ordinary data need fewer passes than this.
constexpr int kSlow = 24;

/// With rows exactly on the bound of existence, the scatter flattens by ever smaller steps, and
/// meets the tolerance when its variances are about that far apart.
bool flat(const Cholesky& factor, double tol) {
  const auto deviations = factor.lower().diagonal();
  return std::pow(deviations.minCoeff() / deviations.maxCoeff(), 2) < std::sqrt(tol);
}

}  // namespace

void Watchdog::review(const Iterate& current, const Vector& distances, Progress progress) const {
  const auto [passes, converged, last] = progress;
  const bool slow = passes >= kSlow && (passes % (4 * kSlow) == kSlow || converged || last);

  // Below df = 1 the equations can have a solution although the bound is broken.
  const bool suspect = equations_.weight.df() >= 1
                           ? slow
                           : (slow && last) || (converged && flat(current.factor, tol_));
  if (suspect && !equations_.constraint && !equations_.weight.normal()) ask_rows(distances);

  // On an unbounded likelihood, rounding halts EM just short of a singular scatter.
  if (slow && last && !converged && equations_.rows.patterns()) {
    Matrix thinner = current.estimate.scatter;
    thinner.diagonal() *= 1 - std::sqrt(kEpsilon);
    if (!Cholesky(thinner).regular()) condemn(thinner, distances);
  }
}

void Watchdog::condemn(const Matrix& scatter, const Vector& distances) const {
  ask_rows(distances);
  Indices columns;
  for (Index j = 0; j < scatter.rows(); ++j) {
    if (!(scatter(j, j) > std::sqrt(Iterate::kCollapsed))) columns.push_back(j);
  }
  throw DataError(Cause::collapsed_scatter, columns.empty() ? dependent_columns(scatter) : columns);
}

void Watchdog::ask_rows(const Vector& distances) const {
  equations_.rows.check_existence(equations_.units, distances, equations_.weight.df(), execution_);
}

}  // namespace robfitcongraph
