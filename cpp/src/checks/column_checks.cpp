#include "checks/column_checks.hpp"

#include <algorithm>
#include <set>

namespace robfitcongraph {
namespace {

constexpr Index kFewestValues = 12;

}  // namespace

SampledColumn::SampledColumn(const Inspected& table, Indices rows)
    : table_(table),
      rows_(std::move(rows)),
      values_(length(rows_)),
      scores_(length(rows_)),
      places_(rows_.size()) {}

void SampledColumn::read(Index column) {
  const double* cells = &table_.data(0, column);
  const Index stride = table_.data.row_stride, rows = length(rows_);
  Index size = 0, repeats = 0, increments = 0;
  for (Index k = 0; k < rows; ++k) {
    const double value = cells[rows_[k] * stride];
    values_(size) = value;
    places_[size] = k;
    size += !std::isnan(value);
  }
  for (Index k = 1; k < size; ++k) {
    const double step = values_(k) - values_(k - 1);
    repeats += step == 0;
    increments += step == 1;
  }
  column_ = column, size_ = size, repeats_ = repeats, increments_ = increments;
  if (size < kFewestValues) return;
  lowest_ = values().minCoeff();
  highest_ = values().maxCoeff();
}

const SampledColumn::Values& SampledColumn::weights() {
  if (weights_.size() > 0) return weights_;
  weights_.resize(length(rows_));
  for (Index k = 0; k < weights_.size(); ++k) {
    Index held = table_.data.columns;
    for (Index j = 0; table_.incomplete && j < table_.data.columns; ++j)
      held -= std::isnan(table_.data(rows_[k], j));
    weights_(k) = table_.weight(table_.distances(rows_[k]), static_cast<double>(held));
  }
  return weights_;
}

/// The value that most rows have, if there is one (Boyer and Moore, 1991).
double SampledColumn::commonest() const {
  double leader = 0, lead = 0;
  for (Index k = 0; k < size_; ++k) {
    const double votes = table_.frequency(rows_[places_[k]]);
    const bool agrees = values_(k) == leader;
    lead += votes * (2 * agrees - 1);
    leader = lead < 0 ? values_(k) : leader;
    lead = std::abs(lead);
  }
  return leader;
}

std::optional<Finding> SampledColumn::ties() {
  constexpr double kLeastShare = 0.4, kMostWeight = 0.9;
  if (size_ < kFewestValues || table_.weight.normal()) return {};
  if (!table_.frequencies && 6 * repeats_ < size_) return {};  // That share repeats more often.

  // A middle value is repeated after a quarter of the rows, if it has a majority.
  const bool majority = table_.frequencies || 4 * repeats_ > size_;
  for (double value : {lowest_, highest_, majority ? commonest() : kNaN}) {
    const auto count = static_cast<double>((values() == value).count());
    if (!table_.frequencies && count < kLeastShare * static_cast<double>(size_)) continue;
    const Values& w = weights();
    double rows = 0, weight = 0, other_rows = 0, other_weight = 0;
    for (Index k = 0; k < size_; ++k) {
      const double frequency = table_.frequency(rows_[places_[k]]);
      const double other = frequency * (values_(k) != value);
      rows += frequency, weight += frequency * w(places_[k]);
      other_rows += other, other_weight += other * w(places_[k]);
    }
    const double share = 1 - other_rows / rows;
    const double discount = other_weight / other_rows / (weight / rows);
    if (share >= kLeastShare && discount < kMostWeight)
      return Finding{"ties", {column_}, value, share, discount};
  }
  return {};
}

std::optional<Finding> SampledColumn::far_value(Index times) const {
  if (size_ < kFewestValues) return {};
  if (auto found = far_value_on(1, times)) return found;
  return far_value_on(-1, times);
}

std::optional<Finding> SampledColumn::far_value_on(double side, Index times) const {
  // Values are mirrored, so that the extreme is the largest. Such a value lies beyond the middle of
  // the range, and so may other codes; the ordinary values lie short of it.
  const double extreme = side > 0 ? highest_ : -lowest_, least = side > 0 ? lowest_ : -highest_;
  const double middle = least / 2 + extreme / 2;
  if (4 * (side * values() > middle).count() > size_) return {};
  if ((side * values() == extreme).count() < times) return {};

  std::set<double> distinct;  // Copies of one row share its distance, and repeat no code.
  double rows = 0, repeats = 0, nearest_code = extreme, top = least, next = least;
  for (Index k = 0; k < size_; ++k) {
    const double value = side * values_(k), frequency = table_.frequency(rows_[places_[k]]);
    rows += frequency;
    if (value == extreme) {
      repeats += frequency;
      if (length(distinct) < times) distinct.insert(table_.distances(rows_[places_[k]]));
    }
    if (value > middle) {
      nearest_code = std::min(nearest_code, value);
    } else if (value != top) {
      next = std::max(next, std::min(value, top));
      top = std::max(top, value);
    }
  }
  // In a short scale, a rare answer can lie a few steps beyond the others.
  const double gap = nearest_code - top;
  if (length(distinct) < times || top == least || gap < std::max(top - least, 4 * (top - next)))
    return {};
  return Finding{"far_value", {column_}, side * extreme, repeats / rows};
}

std::optional<Finding> SampledColumn::counter() const {
  if (size_ < kFewestValues || 4 * increments_ <= 3 * size_) return {};
  return Finding{"counter", {column_}};
}

std::optional<Series> SampledColumn::serial() {
  const double scale = std::sqrt(table_.estimate.scatter(column_, column_));
  auto z = scores_.head(size_);
  z = (values() - table_.estimate.location(column_)) * (1 / scale);
  const auto rho = autocorrelation(z, table_.data.columns);
  if (!rho) return {};
  return Series{column_, *rho, static_cast<double>(repeats_) / static_cast<double>(size_)};
}

std::optional<double> autocorrelation(Eigen::Ref<Eigen::ArrayXd> z, Index columns) {
  const Index size = z.size();
  if (size < kFewestValues) return {};
  z = z.max(-3.0).min(3.0);  // So that no outlier decides it.
  const double steps = (z.tail(size - 1) - z.head(size - 1)).square().sum();
  if (steps == 0) return {};  // The ratio below would be one of rounding errors.
  const double rho = 1 - steps / (2 * (z - z.mean()).square().sum());  // By von Neumann's ratio.

  // Chance takes hardly one of p independent columns past this many standard errors.
  const auto n = static_cast<double>(size), p = static_cast<double>(columns);
  if (!(rho > 0.2 && rho * std::sqrt(n) > 1 + std::sqrt(2 * std::log(p + 4)))) return {};
  return rho;
}

}  // namespace robfitcongraph
