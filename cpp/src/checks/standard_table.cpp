#include "checks/standard_table.hpp"

#include <algorithm>

namespace robfitcongraph {
namespace {

constexpr double kOrdinary = 4;  // Beyond so many spreads, a tail is on the scale of logarithms.

/// The mean and the variance of those that are not NaN.
std::pair<double, double> mean_and_variance(const Vector& values) {
  const Eigen::ArrayXd held = values.array().isNaN().select(0, values);
  const double count = std::max(1.0, double((!values.array().isNaN()).count()));
  const double mean = held.sum() / count;
  return {mean, held.square().sum() / count - mean * mean};
}

}  // namespace

StandardTable::StandardTable(const DataView& data) : data_(data), margins_(margins_of(data)) {
  for (Index j = 0; j < data.columns; ++j) {
    if (margins_[j].highest > margins_[j].lowest) items_.push_back(j);
  }
  if (of_items()) find_floors();
}

bool StandardTable::binary() const {
  return std::all_of(items_.begin(), items_.end(), [&](Index j) {
    return margins_[j].highest - margins_[j].lowest < 1.5 * margins_[j].step;
  });
}

double StandardTable::standard(Index row, Index column) const {
  constexpr double kGrossest = 1e100;
  const double z = (data_(row, column) - margins_[column].median) / margins_[column].spread;
  const double excess = std::min(std::abs(z), kGrossest) - kOrdinary;
  return excess > 0 ? std::copysign(kOrdinary + std::log1p(excess), z) : z;
}

Matrix StandardTable::values(const Indices& rows) const {
  Matrix z(data_.columns, length(rows));
  for (Index i = 0; i < z.cols(); ++i) {
    for (Index j = 0; j < z.rows(); ++j) z(j, i) = standard(rows[i], j);
  }
  return z;
}

Matrix StandardTable::with_tails(const Matrix& values) {
  return values.unaryExpr([](double z) {
    const double excess = std::abs(z) - kOrdinary;
    return excess > 0 ? std::copysign(kOrdinary + std::expm1(std::min(excess, 100.0)), z) : z;
  });
}

Indices StandardTable::judged_rows() const {
  // Many rows of items are equally far from the medians, but hardly any two are from the means.
  Vector means = Vector::Zero(data_.columns), counts = means;
  for (Index i = 0; i < data_.rows; ++i) {
    for (Index j = 0; j < data_.columns; ++j) {
      if (const double z = standard(i, j); !std::isnan(z)) means(j) += z, ++counts(j);
    }
  }
  means.array() /= counts.array();

  std::vector<std::pair<double, Index>> keyed;
  for (Index i = 0; i < data_.rows; ++i) {
    double squares = 0, held = 0;
    for (Index j = 0; j < data_.columns; ++j) {
      if (const double y = standard(i, j) - means(j); !std::isnan(y)) squares += y * y, ++held;
    }
    if (held >= kFewestValues) keyed.emplace_back(squares / held, i);
  }
  std::sort(keyed.begin(), keyed.end());
  Indices rows;
  for (const auto& entry : keyed) rows.push_back(entry.second);
  return rows;
}

Vector StandardTable::ridge() const {
  constexpr double kLeast = 1e-3;  // With it a column may be the sum of others.
  Vector added = Vector::Constant(data_.columns, kLeast);
  for (const Index j : items_) added(j) += std::pow(margins_[j].step / margins_[j].spread, 2) / 12;
  return added;
}

/// A row's answers, from 0 at the lowest of each scale to 1 at the highest; NaN if not on it.
Vector StandardTable::positions(Index row) const {
  Vector at(length(items_));
  for (Index k = 0; k < at.size(); ++k) {
    const Margin& item = margins_[items_[k]];
    const double x = data_(row, items_[k]);
    at(k) = item.on_scale(x) ? (x - item.lowest) / (item.highest - item.lowest) : kNaN;
  }
  return at;
}

/// One floor is the commoner end of each item. If the items all point one way, their lowest answers
/// are another, however few people give them; and for yes or no items, so are their highest.
void StandardTable::find_floors() {
  const Index items = length(items_);
  Eigen::ArrayXd lean = Eigen::ArrayXd::Zero(items), sums = lean, counts = lean;
  // Rows that hardly vary would make any items look related.
  const auto varies = [](const Vector& at) { return mean_and_variance(at).second > 0.0226; };
  for (Index i = 0; i < data_.rows; ++i) {
    const Vector at = positions(i);
    lean += (at.array() == 1).cast<double>() - (at.array() == 0).cast<double>();
    if (!varies(at)) continue;
    sums += at.array().isNaN().select(0, at.array());
    counts += (!at.array().isNaN()).cast<double>();
  }
  floors_.push_back((lean > 0).cast<double>());

  double products = 0, squares = 0;
  for (Index i = 0; i < data_.rows; ++i) {
    const Vector at = positions(i);
    if (!varies(at)) continue;
    const Eigen::ArrayXd y = at.array().isNaN().select(0, at.array() - sums / counts);
    const auto others = static_cast<double>((!at.array().isNaN()).count() - 1);
    products += (std::pow(y.sum(), 2) - y.square().sum()) / others;
    squares += y.square().sum();
  }
  if (!(products > 0.1 * squares)) return;  // Their ratio is the items' mean correlation.
  floors_.push_back(Vector::Zero(items));
  if (binary()) floors_.push_back(Vector::Ones(items));
}

Flags StandardTable::at_floor(const Indices& rows) const {
  Flags found = Flags::Zero(length(rows));
  for (Index i = 0; i < found.size() && !floors_.empty(); ++i) {
    const Vector at = positions(rows[i]);
    Index held = 0;
    for (const Index j : items_) held += !std::isnan(data_(rows[i], j));
    for (const Vector& floor : floors_)
      found(i) |= held > 0 && 20 * (at.array() == floor.array()).count() >= 17 * held;
  }
  return found;
}

Eigen::ArrayXd StandardTable::variety(const Indices& rows) const {
  Eigen::ArrayXd found(length(rows));
  for (Index i = 0; i < found.size(); ++i) {
    const auto [mean, variance] = mean_and_variance(positions(rows[i]));
    found(i) = variance / std::max(mean * (1 - mean), 1e-6);
  }
  return found;
}

}  // namespace robfitcongraph
