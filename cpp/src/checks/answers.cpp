#include "checks/answers.hpp"

#include <algorithm>

namespace robfitcongraph {
namespace {

/// The mean and the variance of those that are not NaN.
std::pair<double, double> mean_and_variance(const Eigen::ArrayXd& values) {
  const Eigen::ArrayXd held = values.isNaN().select(0, values);
  const double count = std::max(1.0, double((!values.isNaN()).count()));
  const double mean = held.sum() / count;
  return {mean, std::max(held.square().sum() / count - mean * mean, 0.0)};
}

}  // namespace

Answers::Answers(const DataView& data, const std::vector<Margin>& margins)
    : data_(data), margins_(margins) {
  for (Index j = 0; j < data.columns; ++j) {
    if (margins[j].highest > margins[j].lowest) items_.push_back(j);
  }
  if (!of_items()) return;
  Eigen::ArrayXd steps(length(items_));
  for (Index k = 0; k < steps.size(); ++k) {
    const Margin& item = margins[items_[k]];
    steps(k) = std::round((item.highest - item.lowest) / item.step);
  }
  steps_ = quantile_among(steps, Flags::Ones(steps.size()), 0.5);
  find_floors();
  find_straight_liners(steps == steps_);
}

/// A row's answers, from 0 at the lowest of each scale to 1 at the highest; NaN if not on it.
Eigen::ArrayXd Answers::positions(Index row) const {
  Eigen::ArrayXd at(length(items_));
  for (Index k = 0; k < at.size(); ++k) {
    const Margin& item = margins_[items_[k]];
    const double x = data_(row, items_[k]);
    at(k) = item.on_scale(x) ? (x - item.lowest) / (item.highest - item.lowest) : kNaN;
  }
  return at;
}

bool Answers::is_on(const Eigen::ArrayXd& floor, Index row, const Eigen::ArrayXd& at) const {
  const auto answered = [&](Index j) { return !std::isnan(data_(row, j)); };
  const Index count = (at == floor).count();
  return count > 0 && 20 * count >= 17 * std::count_if(items_.begin(), items_.end(), answered);
}

/// One floor is the commoner end of each item. If the items all point one way, their lowest answers
/// are another, however few people give them; and for yes or no items, so are their highest.
void Answers::find_floors() {
  const Index items = length(items_);
  Eigen::ArrayXd lean = Eigen::ArrayXd::Zero(items), sums = lean, counts = lean;
  // Rows that hardly vary would make any items look related.
  const auto varies = [](const auto& at) { return mean_and_variance(at).second > 0.0226; };
  for (Index i = 0; i < data_.rows; ++i) {
    const Eigen::ArrayXd at = positions(i);
    lean += (at == 1).cast<double>() - (at == 0).cast<double>();
    if (!varies(at)) continue;
    sums += at.isNaN().select(0, at);
    counts += (!at.isNaN()).cast<double>();
  }
  floors_.push_back((lean > 0).cast<double>());

  double products = 0, squares = 0;
  for (Index i = 0; i < data_.rows; ++i) {
    const Eigen::ArrayXd at = positions(i);
    if (!varies(at)) continue;
    const Eigen::ArrayXd y = at.isNaN().select(0, at - sums / counts);
    const auto others = static_cast<double>((!at.isNaN()).count() - 1);
    products += (std::pow(y.sum(), 2) - y.square().sum()) / others;
    squares += y.square().sum();
  }
  if (!(products > 0.1 * squares)) return;  // Their ratio is the items' mean correlation.
  floors_.push_back(Eigen::ArrayXd::Zero(items));
  if (binary()) floors_.push_back(Eigen::ArrayXd::Ones(items));
}

/// Honest people may keep to the end of a scale, which cuts them off. To an answer in its middle
/// they keep with one exception more often than with none.
void Answers::find_straight_liners(const Flags& on_usual_scale) {
  double straight = 0, but_for_one = 0;
  std::vector<double> on_floors(floors_.size());
  for (Index i = 0; i < data_.rows; ++i) {
    Eigen::ArrayXd at = positions(i);
    for (Index f = 0; f < length(floors_); ++f) on_floors[f] += is_on(floors_[f], i, at);
    at = on_usual_scale.select(at, kNaN);
    const double mean = mean_and_variance(at).first;
    const Index alike = (at > 0 && at < 1 && (at - mean).abs() * steps_ < 0.5).count();
    const Index exceptions = (!at.isNaN()).count() - alike;
    if (alike < 6) continue;
    straight += exceptions == 0;
    but_for_one += exceptions == 1;
  }
  straight_liners_ = straight - but_for_one > 2.5 * std::sqrt(straight + but_for_one);

  // They choose an end as often as any other answer. A floor with few more rows than that is none.
  for (Index f = length(floors_) - 1; f >= 0 && straight_liners_; --f) {
    if (on_floors[f] <= 2 * straight / (steps_ - 1) + 3) floors_.erase(floors_.begin() + f);
  }
}

Flags Answers::at_floor(const Indices& rows) const {
  Flags found = Flags::Zero(length(rows));
  for (Index i = 0; i < found.size() && !floors_.empty(); ++i) {
    const Eigen::ArrayXd at = positions(rows[i]);
    for (const Eigen::ArrayXd& floor : floors_) found(i) |= is_on(floor, rows[i], at);
  }
  return found;
}

Eigen::ArrayXd Answers::spreads(const Indices& rows) const {
  Eigen::ArrayXd found = Eigen::ArrayXd::Zero(length(rows));
  for (Index i = 0; i < found.size() && of_items(); ++i)
    found(i) = steps_ * std::sqrt(mean_and_variance(positions(rows[i])).second);
  return found;
}

Eigen::ArrayXd Answers::variety(const Indices& rows) const {
  Eigen::ArrayXd found(length(rows));
  for (Index i = 0; i < found.size(); ++i) {
    const auto [mean, variance] = mean_and_variance(positions(rows[i]));
    found(i) = variance / std::max(mean * (1 - mean), 1e-6);
  }
  return found;
}

}  // namespace robfitcongraph
