#include "checks/margin.hpp"

#include <algorithm>
#include <numeric>

#include "base/median.hpp"
#include "robfitcongraph/data_error.hpp"

namespace robfitcongraph {
namespace {

using Values = std::vector<double>;

/// The step of an item's scale; 0 unless a few recurring levels hold most of the values.
double step_of_item(const Values& sorted) {
  constexpr Index kMostLevels = 15;
  Values levels, recurring;
  Index held = 0;
  for (auto run = sorted.begin(); run != sorted.end();) {
    const auto end = std::find_if(run, sorted.end(), [&](double x) { return x != *run; });
    levels.push_back(*run);
    if (end - run > 1) recurring.push_back(*run), held += end - run;
    run = end;
  }
  if (length(recurring) > kMostLevels || 5 * held < 4 * length(sorted)) return 0;
  Values& steps = recurring.size() > 1 ? recurring : levels;
  std::adjacent_difference(steps.begin(), steps.end(), steps.begin());
  std::sort(steps.begin() + 1, steps.end());
  return steps[steps.size() / 2];  // Their lower median, which neither a code nor a mean can move.
}

/// Follows the sorted values outwards for as long as they keep to the step. Among rare answers
/// chance may skip one level, but beyond a gap a common value is a code.
template <class Iterator>
double end_of_scale(Iterator from, Iterator last, double step) {
  constexpr Index kRare = 3;
  for (; from + 1 != last; ++from) {
    const double steps = std::abs(from[1] - from[0]) / step;
    if (steps > 2.01 || (steps > 1.75 && std::count(from, last, from[1]) > kRare)) break;
  }
  return *from;
}

}  // namespace

Margin::Margin(const DataView& data, Index column) {
  Values values;
  for (Index i = 0; i < data.rows; ++i) {
    if (std::isinf(data(i, column))) throw DataError(Cause::infinite_value, {column});
    if (!std::isnan(data(i, column))) values.push_back(data(i, column));
  }
  std::sort(values.begin(), values.end());
  if (values.empty() || values.front() == values.back())
    throw DataError(Cause::constant_column, {column});
  const auto middle = values.begin() + length(values) / 2;
  median = values.size() % 2 == 1 ? *middle : midpoint(middle[-1], *middle);

  if ((step = step_of_item(values)) > 0) {
    highest = end_of_scale(middle, values.end(), step);
    lowest = end_of_scale(std::make_reverse_iterator(middle + 1), values.rend(), step);
    strays = values.front() < lowest || values.back() > highest;
  }

  for (double& value : values) value = std::abs(value - median);
  const auto others = std::partition(values.begin(), values.end(), [](double x) { return x == 0; });
  mostly_tied = 2 * (others - values.begin()) >= length(values);
  const auto first = mostly_tied ? others : values.begin();
  spread = 1.4826 * median_of(&*first, values.end() - first);
  if (!std::isnormal(spread)) throw DataError(Cause::out_of_range, {column});
}

std::vector<Margin> margins_of(const DataView& data) {
  std::vector<Margin> margins;
  Indices constant;
  for (Index j = 0; j < data.columns; ++j) {
    try {
      margins.emplace_back(data, j);
    } catch (const DataError& error) {
      if (error.cause != Cause::constant_column) throw;
      constant.push_back(j);
    }
  }
  if (!constant.empty()) throw DataError(Cause::constant_column, constant);
  return margins;
}

}  // namespace robfitcongraph
