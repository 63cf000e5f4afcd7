#include "estimators/left_out.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "base/median.hpp"
#include "estimators/limits.hpp"
#include "robfitcongraph/cholesky.hpp"
#include "robfitcongraph/data_error.hpp"
#include "rows/robust_units.hpp"

namespace robfitcongraph {
namespace {

using Eigen::ArrayXd, Eigen::ArrayXXd;

/// a' a, exactly symmetric.
template <class Derived>
Matrix gram_of(const Eigen::MatrixBase<Derived>& a) {
  Matrix lower = Matrix::Zero(a.cols(), a.cols());
  lower.selfadjointView<Eigen::Lower>().rankUpdate(a.transpose());
  return lower.selfadjointView<Eigen::Lower>();
}

/// The rows that a fit reads, one in each column, in its units. Copies of a row are one row with a
/// larger frequency, so that they cannot vouch for each other. Those without a frequency come last.
struct DistinctRows {
  DistinctRows(const DataView& table, const Equations& equations);

  ArrayXXd values, held;  // Both are 0 at a gap.
  ArrayXd sizes;          // The number of values.
  ArrayXd frequencies;    // Of the first rows, which are all that have any.
  Indices place_of_row;   // -1 for a row of the table that is dropped.
};

DistinctRows::DistinctRows(const DataView& table, const Equations& equations)
    : place_of_row(table.rows, -1) {
  constexpr double kGap = kInfinity;
  const double farthest = equations.weight.normal() ? 1e300 : 1e100;
  const auto& [origin, scale] = equations.units;
  const double* given = equations.rows.frequencies();
  std::map<std::vector<double>, Index> places;
  std::vector<double> row(table.columns), counts;
  for (const bool counted : {true, false}) {
    for (Index i = 0; i < table.rows; ++i) {
      const double frequency = given ? given[i] : 1;
      if ((frequency > 0) != counted) continue;
      Index gaps = 0;
      for (Index j = 0; j < table.columns; ++j) {
        const double x = table(i, j);
        if (std::isinf(x)) throw DataError(Cause::infinite_value, {j});
        gaps += std::isnan(x);
        row[j] = std::isnan(x) ? kGap : std::clamp((x - origin(j)) / scale(j), -farthest, farthest);
      }
      if (gaps >= (equations.rows.patterns() ? table.columns : 1)) continue;
      const Index place = place_of_row[i] = places.try_emplace(row, places.size()).first->second;
      if (counted) counts.resize(places.size()), counts[place] += frequency;
    }
  }
  values.resize(table.columns, static_cast<Index>(places.size()));
  for (const auto& [cells, place] : places)
    values.col(place) = ArrayXd::Map(cells.data(), table.columns);
  held = (values != kGap).cast<double>();
  values = (values != kGap).select(values, 0);
  sizes = held.colwise().sum();
  frequencies = ArrayXd::Map(counts.data(), length(counts));
}

/// The inner products under the inverse of C = Y diag(shares) Y' + ridge I, for rows in the columns
/// of Y. It factors C, or if the rows are fewer, the matrix of their products.
class ShrunkenScatter {
 public:
  ShrunkenScatter(const Matrix& y, const ArrayXd& shares, double ridge)
      : ridge_(ridge),
        z_(y.leftCols(shares.size()) * shares.sqrt().matrix().asDiagonal()),
        dual_(z_.cols() <= z_.rows()),
        factor_(with_ridge(dual_ ? gram_of(z_) : gram_of(z_.transpose()))) {}

  ArrayXd squares(const Matrix& y) const {
    const ArrayXd whitened = whiten(y).colwise().squaredNorm();
    if (!dual_) return whitened;
    return (y.colwise().squaredNorm().transpose().array() - whitened).max(0.0) / ridge_;
  }

  Matrix products(const Matrix& y) const {
    const Matrix whitened = gram_of(whiten(y));
    return dual_ ? Matrix((gram_of(y) - whitened) / ridge_) : whitened;
  }

 private:
  Matrix with_ridge(Matrix square) const {
    square.diagonal().array() += ridge_;
    return square;
  }

  Matrix whiten(const Matrix& y) const {
    return factor_.whiten(dual_ ? Matrix(z_.transpose() * y) : y);
  }

  double ridge_;
  Matrix z_;
  bool dual_;
  Cholesky factor_;
};

class LeavingOut {
 public:
  LeavingOut(const DataView& table, const Equations& equations)
      : equations_(equations),
        rows_(table, equations),
        n_(rows_.frequencies.size()),
        count_(rows_.frequencies.sum()),
        ridge_(std::min(0.5, double(table.columns) / (count_ + double(table.columns)))) {
    const Gaps gaps = equations.rows.patterns() ? Gaps::skip_cell : Gaps::skip_row;
    const Units medians = robust_units(table, equations.rows.frequencies(), gaps, table.rows);
    const auto& [origin, scale] = equations.units;
    const ArrayXd middle = (medians.origin - origin).cwiseQuotient(scale);
    const ArrayXd spread = medians.scale.cwiseQuotient(scale);

    // About what one row gives a column that is otherwise constant. Without this floor, that row's
    // weight and the column's variance would draw each other down to nothing.
    least_variances_ = (spread / 1.4826).square() / count_;

    const ArrayXXd scores = ((rows_.values.colwise() - middle).colwise() / spread) * rows_.held;
    const ArrayXd marginal = relative(scores.square().min(1e250).colwise().sum());
    least_distances_ = marginal.max(1.0) / kLeeway;
    weigh(marginal.max(least_distances_));
  }

  /// Returns the largest change of a weight, relative to itself or to their mean.
  double step() {
    const Matrix y = standardised();
    const ArrayXd squares = ShrunkenScatter(y, (1 - ridge_) * shares_, ridge_).squares(y);
    ArrayXd left_out = squares;
    left_out.head(n_) /= (1 - leverages(squares)) * others().square();
    const ArrayXd before = weights_;
    weigh(relative(left_out).max(least_distances_));
    return ((weights_ - before).abs() / weights_.min(1.0)).head(n_).maxCoeff();
  }

  /// The number of dimensions in which unrelated directions are as nearly orthogonal as two rows
  /// are, under the scatter without both.
  double distance_dof() const {
    const Index k = std::min<Index>(n_, 128);
    const Matrix y = standardised();
    const Matrix products =
        ShrunkenScatter(y, (1 - ridge_) * shares_, ridge_).products(y.leftCols(k));
    const ArrayXd own = (1 - ridge_) * shares_.head(k) * products.diagonal().array();
    const ArrayXd room = others().head(k) - own;
    Matrix hat = rescaled(products, ((1 - ridge_) * shares_.head(k)).sqrt());
    if (!equations_.fixed_location) {
      const Vector roots = shares_.head(k).sqrt();
      hat += roots * roots.transpose();
    }
    Matrix cosines = rescaled(std::move(hat), (own * room).max(1e-300).rsqrt());
    const auto pairs = static_cast<double>(k * (k - 1));
    cosines.array() -= (cosines.sum() - cosines.trace()) / pairs;  // They share the others' mean.
    cosines.diagonal().setZero();
    const double dof = pairs / cosines.array().square().min(1.0).sum();
    return dof > 1 ? std::min(dof, double(y.rows())) : 1;
  }

  Solution solution(int passes, bool converged) const {
    Vector distances(length(rows_.place_of_row));
    for (Index i = 0; i < distances.size(); ++i)
      distances(i) = rows_.place_of_row[i] < 0 ? kNaN : distances_(rows_.place_of_row[i]);
    Sums sums = scalar_sums();
    sums.dropped = distances.array().isNaN().count();
    return {estimate(), kNaN, std::move(sums), std::move(distances), passes, converged};
  }

 private:
  /// No row counts as more than this many times nearer than the median row, or than its own margins
  /// say. The first keeps rows of zeros from taking the weight; the second unmasks a shifted group.
  static constexpr double kLeeway = 4;

  /// Squared distances for each value, over their median.
  ArrayXd relative(const ArrayXd& squares) const {
    const ArrayXd each = squares / rows_.sizes;
    Sample sample(n_);
    for (Index i = 0; i < n_; ++i) sample.add(each(i), rows_.frequencies(i));
    const double median = sample.median();
    return median > 1e-20 ? ArrayXd(each / median) : ArrayXd::Ones(each.size());
  }

  /// Scales the distances so that the weights have the mean 1, as an M-estimate's have.
  void weigh(const ArrayXd& relative) {
    const WeightFunction& weight = equations_.weight;
    const ArrayXd shares = rows_.frequencies / count_, sizes = rows_.sizes.head(n_);
    distances_ = relative * rows_.sizes;
    for (int step = 0; step < 100; ++step) {
      const ArrayXd r = distances_.head(n_), w = weight(r, sizes);
      const double excess = (shares * w * r).sum() / (shares * w * sizes).sum();
      distances_ /= excess;
      if (!(std::abs(excess - 1) > 1e-14)) break;
    }
    weights_ = weight(distances_, rows_.sizes);
    shares_ = shares * weights_.head(n_);
    shares_ /= shares_.sum();
  }

  /// For each row, the share of the location that the others set.
  ArrayXd others() const {
    return equations_.fixed_location ? ArrayXd::Ones(n_) : ArrayXd((1 - shares_).max(1e-12));
  }

  ArrayXd leverages(const ArrayXd& squares) const {
    return ((1 - ridge_) * shares_ * squares.head(n_) / others()).min(1 - 1e-12);
  }

  /// Each column's weighted sum, over the rows that have a frequency.
  ArrayXd total(const ArrayXXd& cells) const {
    return cells.leftCols(n_).matrix() * shares_.matrix();
  }

  struct Centred {
    ArrayXd means, variances, observed;
    ArrayXXd offsets;  // A gap counts as its column's mean.
  };

  Centred centred() const {
    Centred found{ArrayXd::Zero(rows_.values.rows()), {}, total(rows_.held), {}};
    if (!equations_.fixed_location) found.means = total(rows_.values) / found.observed;
    found.offsets = (rows_.values.colwise() - found.means) * rows_.held;
    found.variances = total(found.offsets.square()) / found.observed;
    for (Index j = 0; j < found.means.size(); ++j) {
      if (!std::isfinite(found.variances(j))) throw DataError(Cause::out_of_range, {j});
    }
    return found;
  }

  Matrix standardised() const {
    const Centred now = centred();
    return (now.offsets.colwise() * now.variances.max(least_variances_).rsqrt())
        .min(1e120)
        .max(-1e120);
  }

  /// Filling gaps with means shrinks a covariance by the shares of both columns that were observed.
  /// This undoes as much of that as leaves the matrix positive semidefinite.
  Estimate estimate() const {
    const Centred now = centred();
    const ArrayXd gains = now.observed.max(kLeastObservedShare).rsqrt();
    const Matrix z = gains.matrix().asDiagonal() * now.offsets.leftCols(n_).matrix() *
                     shares_.sqrt().matrix().asDiagonal();
    Matrix scatter = gram_of(z.transpose());
    scatter.diagonal() = now.variances;
    return {now.means, std::move(scatter)};
  }

  Sums scalar_sums() const {
    const ArrayXd sizes = rows_.sizes.head(n_), w = weights_.head(n_);
    const ArrayXd phi = distances_.head(n_) * w;
    const ArrayXd informative = rows_.frequencies * (sizes - 1).min(1.0);
    Sums sums(0);
    sums.count = count_;
    sums.informative = informative.sum();
    sums.dimension = (informative * sizes).sum();
    sums.gamma1 = (informative * phi.square() / (sizes * (sizes + 2))).sum();
    sums.gamma2 = (informative * equations_.weight.slope(phi, w, sizes) / sizes).sum();
    return sums;
  }

  const Equations& equations_;
  DistinctRows rows_;
  Index n_;  // The rows that have a frequency.
  double count_, ridge_;
  ArrayXd least_variances_, least_distances_;
  ArrayXd distances_, weights_;
  ArrayXd shares_;  // Frequency times weight, with the sum 1.
};

}  // namespace

LeftOut weigh_left_out(const DataView& table, const Equations& equations, const Stopping& stopping,
                       const Execution& execution) {
  LeavingOut state(table, equations);
  int passes = 0;
  bool converged = false;
  for (; !converged && passes < stopping.max_iter; ++passes) {
    execution.poll();
    converged = state.step() <= std::max(stopping.tol, 1e-11);
  }
  return {state.solution(passes, converged), state.distance_dof()};
}

}  // namespace robfitcongraph
