// Medians under frequency weights.
#pragma once

#include <algorithm>
#include <utility>

#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

inline double midpoint(double a, double b) { return a == b ? a : a / 2 + b / 2; }

/// The median of values, none NaN, which it reorders. It is Hoare's selection, with a partition
/// that has no branch to mispredict: on a few dozen values, those slow std::nth_element down.
inline double median_of(double* values, Index count) {
  const Index upper = count / 2;
  Index low = 0, high = count;
  const auto to_front = [&](Index from, auto wanted) {
    for (Index k = from; k < high; ++k) {
      const double value = std::exchange(values[k], values[from]);
      values[from] = value;
      from += wanted(value);
    }
    return from;
  };
  for (int rounds = 0; high - low > 1; ++rounds) {
    if (rounds == 40) {  // The pivots were unlucky.
      std::nth_element(values + low, values + upper, values + high);
      break;
    }
    const double a = values[low], b = values[(low + high) / 2], c = values[high - 1];
    const double pivot = std::max(std::min(a, b), std::min(std::max(a, b), c));
    const Index below = to_front(low, [&](double value) { return value < pivot; });
    if (upper < below) {
      high = below;
    } else if (below > low) {
      low = below;
    } else if (low = to_front(low, [&](double value) { return value <= pivot; }); upper < low) {
      break;
    }
  }
  return count % 2 == 1 ? values[upper]
                        : midpoint(Vector::Map(values, upper).maxCoeff(), values[upper]);
}

/// Values, none NaN, with positive weights. Integer weights give the median of the repeated values.
class Sample {
 public:
  explicit Sample(Index room) { values_.reserve(room); }

  void clear() {
    values_.clear();
    weights_.clear();
  }

  void add(double value, double weight) {
    values_.push_back(value);
    if (weight == 1 && weights_.empty()) return;
    weights_.resize(values_.size(), 1);
    weights_.back() = weight;
  }

  bool empty() const { return values_.empty(); }

  double median() {
    if (weights_.empty()) return median_of(values_.data(), length(values_));
    std::vector<std::pair<double, double>> items;
    double below = 0, total = 0;
    for (Index k = 0; k < length(values_); ++k) {
      items.emplace_back(values_[k], weights_[k]);
      total += weights_[k];
    }
    std::sort(items.begin(), items.end());
    for (auto item = items.begin(); item + 1 != items.end(); ++item) {
      below += item->second;
      if (2 * below >= total)
        return 2 * below > total ? item->first : midpoint(item[0].first, item[1].first);
    }
    return items.back().first;
  }

 private:
  std::vector<double> values_, weights_;  // The latter is empty while all are 1.
};

}  // namespace robfitcongraph
