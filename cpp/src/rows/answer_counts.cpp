#include "rows/answer_counts.hpp"

#include <algorithm>
#include <utility>

#include "robfitcongraph/data_error.hpp"

namespace robfitcongraph {
namespace {

/// Puts each cut between the two values that have most nearly its share of the rows below them.
Scale cut_at_quantiles(const ItemRows& answers, const Indices& rows, Index column) {
  std::vector<std::pair<double, double>> values;
  double total = 0;
  for (const Index i : rows) {
    if (std::isnan(answers.data(i, column))) continue;
    values.emplace_back(answers.data(i, column), answers.frequency(i));
    total += answers.frequency(i);
  }
  std::sort(values.begin(), values.end());
  if (std::isinf(values.front().first) || std::isinf(values.back().first))
    throw DataError(Cause::infinite_value, {column});

  std::vector<double> tops, shares;
  double below = 0;
  for (Index k = 0; k + 1 < length(values); ++k) {
    below += values[k].second;
    if (values[k].first == values[k + 1].first) continue;
    tops.push_back(values[k].first);
    shares.push_back(below / total);
  }
  Scale scale{{}, true};
  for (Index level = 1, k = 0; level < Scale::kMostLevels; ++level) {
    const double wanted = static_cast<double>(level) / Scale::kMostLevels;
    // A tie goes to the cut nearer the middle, so that reversing a column mirrors its levels.
    const double lean = wanted < 0.5 ? 1e-12 : -1e-12;
    while (k + 1 < length(tops) && shares[k] + shares[k + 1] < 2 * wanted + lean) ++k;
    if (scale.tops.empty() || scale.tops.back() != tops[k]) scale.tops.push_back(tops[k]);
  }
  return scale;
}

Scale scale_of(const ItemRows& answers, const Indices& rows, Index column) {
  std::vector<double> seen;
  for (const Index i : rows) {
    const double value = answers.data(i, column);
    bool known = std::isnan(value);
    for (const double other : seen) known |= other == value;
    if (known) continue;
    if (std::isinf(value)) throw DataError(Cause::infinite_value, {column});
    if (length(seen) == Scale::kMostLevels) return cut_at_quantiles(answers, rows, column);
    seen.push_back(value);
  }
  std::sort(seen.begin(), seen.end());
  if (!seen.empty()) seen.pop_back();
  return {std::move(seen)};
}

}  // namespace

bool ItemRows::usable(Index row) const {
  if (!incomplete) return !data.has_gap(row);
  Index j = 0;
  while (j < data.columns && std::isnan(data(row, j))) ++j;
  return j < data.columns;
}

std::vector<Scale> scales_of(const ItemRows& answers, const Execution& execution) {
  Indices rows;
  for (Index i = 0; i < answers.data.rows; ++i) {
    if (answers.frequency(i) > 0 && answers.usable(i)) rows.push_back(i);
  }
  std::vector<Scale> scales;
  for (Index j = 0; j < answers.data.columns; ++j) {
    execution.poll();
    scales.push_back(scale_of(answers, rows, j));
  }
  return scales;
}

Levels::Levels(std::vector<Scale> scales) : scales_(std::move(scales)), firsts_{0} {
  for (Index j = 0; j < columns(); ++j) firsts_.push_back(firsts_.back() + count(j) + 1);
}

void Levels::read(const DataView& data, Index row, Indices& levels) const {
  levels.resize(columns());
  for (Index j = 0; j < columns(); ++j) {
    const double value = data(row, j);
    Index level = 0;
    for (const double top : scales_[j].tops) level += value > top;
    levels[j] = firsts_[j] + (std::isnan(value) ? count(j) : level);
  }
}

Matrix count_answers(const ItemRows& answers, const Levels& levels, const Execution& execution) {
  const Index p = levels.columns();
  Matrix counts = Matrix::Zero(levels.total(), levels.total());
  Indices own;
  for (Index row = 0; row < answers.data.rows; ++row) {
    if (row % 1024 == 0) execution.poll();
    const double frequency = answers.frequency(row);
    if (frequency == 0 || !answers.usable(row)) continue;
    levels.read(answers.data, row, own);
    for (Index j = 0; j < p; ++j) {
      double* with_j = &counts(0, own[j]);
      for (Index i = j; i < p; ++i) with_j[own[i]] += frequency;
    }
  }
  return counts;
}

}  // namespace robfitcongraph
