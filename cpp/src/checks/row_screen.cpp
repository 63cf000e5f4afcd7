// The look that every fit takes for groups of rows. It uses the fit's own scatter, and corrects
// that along one direction only. What it suspects, the whole method must confirm.
#include <algorithm>

#include "base/median.hpp"
#include "checks/bad_rows.hpp"
#include "checks/findings.hpp"
#include "checks/seeds.hpp"
#include "robfitcongraph/cholesky.hpp"
#include "robfitcongraph/data_error.hpp"

namespace robfitcongraph {
namespace {

/// At most `count` of the rows that the fit used. Their spacing is uneven, so as to fall in step
/// with no pattern in the table.
Indices scattered_rows(const Inspected& table, Index count) {
  const Index n = table.data.rows;
  Indices rows;
  rows.reserve(std::min(count, n));
  for (Index i = 0; i < n && n <= count; ++i) {
    if (table.used(i)) rows.push_back(i);
  }
  for (Index k = 0; k < count && n > count; ++k) {
    const Index first = k * n / count, size = (k + 1) * n / count - first;
    const Index jitter = (k * 40503 % 65536) * size / 65536;  // By the golden ratio.
    Index step = 0;
    while (step < size && !table.used(first + (jitter + step) % size)) ++step;
    if (step < size) rows.push_back(first + (jitter + step) % size);
  }
  return rows;
}

/// These rows, without the columns that are constant in them.
Matrix varying_part(const DataView& data, const Indices& rows, const Indices& columns) {
  Matrix part(length(rows), length(columns));
  Index kept = 0;
  for (const Index j : columns) {
    double low = kInfinity, high = -kInfinity;
    for (Index i = 0; i < part.rows(); ++i) {
      const double x = part(i, kept) = data(rows[i], j);
      low = std::min(low, x), high = std::max(high, x);  // Both pass over a NaN.
    }
    kept += low < high;
  }
  return part.leftCols(kept);
}

/// Rows that lie along a direction.
struct Suspects {
  Vector direction;
  Flags members = {};

  // Of every row, as the others alone would have it:
  Eigen::ArrayXd reaches = {};  // how far along the direction it lies, in units of their spread;
  Eigen::ArrayXd across = {};   // and its mean square in the other directions.

  double variance = 1;  // The others' along the direction, relative to that across it.
};

class Screen {
 public:
  Screen(const Inspected& table, Indices rows)
      : table_(table), rows_(std::move(rows)), factor_(table.estimate.scatter) {
    z_ = whitened(rows_);
    Eigen::ArrayXd distances = z_.colwise().squaredNorm(), weights = distances;
    const double typical = std::max(median_of(weights.data(), weights.size()), 1e-12);
    const auto p = double(z_.rows());
    core_ = typical * 0.15 * p / (p + 10);
    if ((distances < core_).count() < std::max<Index>(8, z_.cols() / 30)) core_ = 0;

    // A tight group can draw the fit towards itself. Milder weights put the centre back.
    weights = (typical + distances.max(typical)).inverse();
    centre_ = z_ * (weights / weights.sum()).matrix();
    z_ = (z_.colwise() - centre_) * std::sqrt(p / typical);
    distances_ = z_.colwise().squaredNorm().transpose().array() + 1e-12;

    for (Vector& seed : seeds()) {
      Suspects some{std::move(seed)};
      if (gather(some) && look_like_group(some)) suspects_.push_back(std::move(some));
    }
  }

  bool suspicious() const { return core_ > 0 || !suspects_.empty(); }

  /// For each suspicion, those of the `rows` that it falls on.
  std::vector<Flags> sets_among(const Indices& rows) const {
    Matrix z = whitened(rows);
    std::vector<Flags> sets;
    if (core_ > 0) sets.push_back(z.colwise().squaredNorm().array() < core_);
    z.colwise() -= centre_;
    const Eigen::ArrayXd lengths = z.colwise().norm().array() + 1e-300;
    for (const Suspects& some : suspects_) {
      sets.push_back(highest_scores((z.transpose() * some.direction).array().abs() / lengths,
                                    Flags::Ones(z.cols()),
                                    some.members.count() * z.cols() / z_.cols()));
    }
    return sets;
  }

 private:
  /// One row in each column. A gap counts as the location.
  Matrix whitened(const Indices& rows) const {
    Matrix y(table_.data.columns, length(rows));
    for (Index i = 0; i < y.cols(); ++i) {
      for (Index j = 0; j < y.rows(); ++j) {
        const double offset = table_.data(rows[i], j) - table_.estimate.location(j);
        y(j, i) = std::isnan(offset) ? 0 : offset;
      }
    }
    return factor_.whiten(std::move(y)).cwiseMax(-1e100).cwiseMin(1e100);
  }

  std::vector<Vector> seeds() const {
    const Matrix units = z_ * distances_.rsqrt().matrix().asDiagonal();
    std::vector<Vector> found = highest_peaks(units, kClimbsAtOnce, 5);
    found.resize(std::min<Index>(length(found), 2));
    const Eigen::ArrayXd far = distances_.min(4.0 * double(z_.rows()));
    found.push_back((units * (far - far.mean()).matrix()).normalized());
    found.push_back(-centre_.normalized());
    if (z_.rows() >= 30) {
      const Vector principal = factor_.whiten(first_component(table_.estimate.scatter));
      found.push_back(towards_long_tail(principal, units));
    }
    return found;
  }

  /// Moves the direction to the rows that stand out along it, once the others alone set its origin
  /// and its unit. Returns whether enough of them remain.
  bool gather(Suspects& some) const {
    auto& [direction, members, along, across, variance] = some;
    const auto p = double(z_.rows());
    Eigen::ArrayXd weights;
    Indices inside;
    double pull = 0;  // The length of the sum of the members' directions.
    for (const double cutoff : {2.0, 2.4, 2.8, 3.1}) {
      along = z_.transpose() * direction;
      for (const Index i : inside) {  // As if the others alone had set the direction.
        const double own = std::copysign(std::sqrt(distances_(i)), along(i));
        along(i) = (pull * along(i) - own) / std::sqrt(pull * (pull - 2 * along(i) / own) + 1.001);
      }
      across = (distances_ - along.square()).max(1e-3 * distances_) * (1 / (p - 1));
      weights = (across + 0.3).inverse();
      if (inside.empty()) inside = places_of(along > 0 && along.square() > 1.3 * across);
      for (const Index i : inside) weights(i) = 0;
      weights *= 1 / (weights.sum() + 1e-300);
      along -= (weights * along).sum();
      const double spread = (weights * along.square()).sum() + 1e-12;
      const double typical = (weights * across).sum() + 1e-12;
      along *= 1 / std::sqrt(spread);
      across *= 1 / typical;
      variance = spread / typical;

      // Bartlett's chi-square, solved for the ratio of the squares.
      members = along.square() > (p - 1) * std::expm1(cutoff * cutoff / (p - 1.5)) * across;
      inside = places_of(members);
      if (length(inside) < 8 || 2 * length(inside) > members.size()) return false;
      direction.setZero();
      for (const Index i : inside)
        direction += std::copysign(1 / std::sqrt(distances_(i)), along(i)) * z_.col(i);
      direction /= pull = direction.norm() + 1e-300;
    }
    along = along.abs();
    return excess_of(double(length(inside)), 0.004 * double(members.size())) > 9;
  }

  /// A lenient `judge_crowd`, which spares most real tables the cost of the whole method.
  bool look_like_group(const Suspects& some) const {
    const auto& [direction, members, reaches, across, variance] = some;
    const Index p = z_.rows();
    const double reach = quantile_among(reaches, members, 0.75);
    if (reach < 3.5) return false;
    const bool valley = depth_of_valley(reaches, Flags::Ones(z_.cols()), members) > 7;
    const bool tight = p >= 10 && quantile_among(across, members, 0.5) < 0.15;
    const Vector shift = factor_.lower() * direction;
    const bool factor = variance * variance_along(shift, table_.estimate.scatter) > 3;
    const bool far = reach > (factor ? 8 : 4.7);
    if (!valley && !tight && !far) return false;

    const Explanation few = explain_by_columns(factor_.whiten(Matrix::Identity(p, p)), direction);
    if (!few.local) return true;
    const Matrix part = varying_part(table_.data, rows_, few.columns);
    return valley && !are_rare_answers(few.share, margins_of(DataView::of(part)));
  }

  const Inspected& table_;
  Indices rows_;
  Cholesky factor_;
  Vector centre_;
  Matrix z_;
  Eigen::ArrayXd distances_;

  std::vector<Suspects> suspects_;

  /// A fit that has shrunk onto a group leaves too many rows within this squared distance; else 0.
  double core_;
};

}  // namespace

std::optional<Finding> screen_for_groups(const Inspected& table) {
  const Index p = table.data.columns, fewest = fewest_for_groups(p);
  if (!table.invertible || p < StandardTable::kFewestValues || table.data.rows < fewest) return {};
  Indices rows = scattered_rows(table, 512);
  if (length(rows) < fewest_for_groups(0)) return {};
  try {
    const Screen screen(table, std::move(rows));
    if (!screen.suspicious()) return {};
    rows = scattered_rows(table, std::max<Index>(2000, 6 * p));
    const Matrix part = varying_part(table.data, rows, up_to(p));
    if (!holds_group(DataView::of(part), screen.sets_among(rows))) return {};
  } catch (const DataError&) {
    return {};  // A column's spread is out of range in these rows.
  }
  return Finding{"group_of_rows", {}};
}

}  // namespace robfitcongraph
