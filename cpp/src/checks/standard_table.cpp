#include "checks/standard_table.hpp"

#include <algorithm>

namespace robfitcongraph {
namespace {

constexpr double kOrdinary = 4;  // Beyond so many spreads, a tail is on the scale of logarithms.

}  // namespace

StandardTable::StandardTable(const DataView& data)
    : data_(data), margins_(margins_of(data)), answers_(data, margins_) {}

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
  for (Index j = 0; j < data_.columns; ++j)
    added(j) += std::pow(margins_[j].step / margins_[j].spread, 2) / 12;
  return added;
}

}  // namespace robfitcongraph
