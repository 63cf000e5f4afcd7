// The first seam of the reweighting loop: whatever turns an estimate into weighted sums.
#pragma once

#include "robfitcongraph/execution.hpp"
#include "robfitcongraph/patterns.hpp"
#include "robfitcongraph/types.hpp"
#include "robfitcongraph/weight_function.hpp"

namespace robfitcongraph {

/// The loop sees each value as (x - origin) / scale. With a robust origin and scale nothing in it
/// overflows, cancels or depends on how the data were measured.
struct Units {
  Vector origin, scale;
};

/// How much a pass may cut corners. Only an exact pass can end the loop.
enum class Accuracy { subsample, single_precision, exact };

/// What a pass is asked. `location` and `factor` are in `units`.
struct Pass {
  const Units& units;
  const Vector& location;
  const Matrix* factor;  ///< The scatter's lower Cholesky factor; null for the identity.
  WeightFunction weight;
  Accuracy accuracy;
  bool diagonal = false;  ///< Whether `Sums::second` may be its diagonal alone, as one column.

  /// Whether an exact pass may round the products in `Sums::second` to single precision.
  bool rough_scatter = false;
};

/// What a pass answers: sums over the rows, each counted as often as its frequency says. With
/// y = x - location, r its squared distance, w = w(r), phi = r w and p_i the row's number of
/// values:
struct Sums {
  explicit Sums(Index p, bool diagonal = false)
      : first(Vector::Zero(p)), second(Matrix::Zero(p, diagonal ? 1 : p)) {}

  /// Adds `other` to these sums, and leaves it at zero.
  void take(Sums& other);

  double count = 0;            ///< 1
  double weight = 0;           ///< w
  double location_weight = 0;  ///< u, which is w, or sqrt(w) for Tyler's estimator
  double phi = 0;              ///< phi
  Vector first;                ///< u y
  Matrix second;               ///< w y y', in the lower triangle

  // For the estimator's variance, over the rows with p_i > 1:
  double informative = 0;  ///< 1
  double dimension = 0;    ///< p_i
  double gamma1 = 0;       ///< phi^2 / (p_i (p_i + 2))
  double gamma2 = 0;       ///< r phi'(r) / p_i

  /// Incomplete rows only: -2 log likelihood, less log det of the whole scatter and a constant.
  double misfit = 0;

  Index dropped = 0;  ///< Rows left out for their missing values, each counted once.

  static constexpr double Sums::* kScalars[] = {
      &Sums::count,     &Sums::weight, &Sums::location_weight, &Sums::phi,   &Sums::informative,
      &Sums::dimension, &Sums::gamma1, &Sums::gamma2,          &Sums::misfit};
};

class Rows {
 public:
  virtual ~Rows() = default;

  virtual Index columns() const = 0;

  /// Throws DataError for a constant column, or for too few rows.
  virtual Units units() const = 0;

  /// An exact pass also writes each row's r to `distances`, NaN for a row left out, unless the rows
  /// are elsewhere.
  virtual Sums pass(const Pass& request, Vector& distances, const Execution& execution) const = 0;

  /// The sum of the frequencies of the rows that the passes use, or any number above `enough` if it
  /// is that large. Rows that do not say are never fitted as if they were few.
  virtual double count(double /*enough*/) const { return kInfinity; }

  /// The roughest pass that saves time at this size.
  virtual Accuracy roughest() const { return Accuracy::exact; }

  /// Each row's frequency weight; null if all are 1.
  virtual const double* frequencies() const { return nullptr; }

  /// Null unless the passes use rows that lack values.
  virtual const Patterns* patterns() const { return nullptr; }

  /// Called when the loop is slow or fails. Throws DataError if it can show, with the help of the
  /// latest distances, that no estimate exists.
  virtual void check_existence(const Units&, const Vector& /*distances*/, double /*df*/,
                               const Execution&) const {}

  /// Null unless the rows are in memory. Few rows get better weights if they can all be seen.
  virtual const DataView* table() const { return nullptr; }
};

}  // namespace robfitcongraph
