#include "rows/robust_units.hpp"

#include "base/median.hpp"
#include "robfitcongraph/data_error.hpp"

namespace robfitcongraph {
namespace {

/// A short table is read whole, so blank rows in it change nothing. A long one gives this many
/// rows.
constexpr Index kMedianRows = 48;

Indices usable_rows(const DataView& data, const double* frequencies, Gaps gaps, Index stride) {
  Indices rows;
  rows.reserve(data.rows / stride + 1);
  for (Index i = 0; i < data.rows; i += stride) {
    if (frequencies && frequencies[i] == 0) continue;
    if (gaps == Gaps::skip_cell || !data.has_gap(i)) rows.push_back(i);
  }
  return rows;
}

/// Sets the units of column j from `rows`. False if they hold fewer than `least` values that differ
/// from the median.
bool measure_column(const DataView& data, const double* frequencies, const Indices& rows, Index j,
                    Index least, Sample& sample, Units& units) {
  const auto median_after = [&](auto transform) {
    sample.clear();
    Index count = 0;
    for (Index i : rows) {
      if (std::isinf(data(i, j))) throw DataError(Cause::infinite_value, {j});
      if (const double value = transform(data(i, j)); !std::isnan(value)) {
        sample.add(value, frequencies ? frequencies[i] : 1);
        ++count;
      }
    }
    return count < least ? kNaN : sample.median();
  };
  const double origin = units.origin(j) = median_after([](double x) { return x; });
  const double rounding = 1e-15 * std::abs(origin);  // As between 0.1 + 0.2 and 0.3.
  units.scale(j) = 1.4826 * median_after([&](double x) {
                     return std::abs(x - origin) > rounding ? std::abs(x - origin) : kNaN;
                   });
  return !std::isnan(units.scale(j));
}

}  // namespace

Units robust_units(const DataView& data, const double* frequencies, Gaps gaps, Index whole) {
  const Index p = data.columns, stride = data.rows <= whole ? 1 : data.rows / kMedianRows;
  Units units{Vector(p), Vector(p)};
  Sample sample(whole);

  Indices undecided;
  const Indices some = usable_rows(data, frequencies, gaps, stride);
  for (Index j = 0; j < p; ++j) {
    if (!measure_column(data, frequencies, some, j, 8, sample, units)) undecided.push_back(j);
  }

  if (!undecided.empty()) {
    const Indices all = usable_rows(data, frequencies, gaps, 1);
    if (length(all) < 2) throw DataError(Cause::too_few_rows, {}, static_cast<double>(all.size()));
    Indices constant;
    for (Index j : undecided) {
      if (!measure_column(data, frequencies, all, j, 1, sample, units)) constant.push_back(j);
    }
    if (!constant.empty()) throw DataError(Cause::constant_column, constant);
  }

  for (Index j = 0; j < p; ++j) {
    if (!std::isnormal(units.scale(j) * units.scale(j))) throw DataError(Cause::out_of_range, {j});
  }
  return units;
}

}  // namespace robfitcongraph
