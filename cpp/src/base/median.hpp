// Medians under frequency weights.
#pragma once

#include <algorithm>
#include <utility>

#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

/// Values, none NaN, with positive weights. Integer weights give the median of the repeated values.
class Sample {
 public:
  void clear() {
    items_.clear();
    total_ = 0;
    unweighted_ = true;
  }

  void add(double value, double weight) {
    items_.emplace_back(value, weight);
    total_ += weight;
    unweighted_ = unweighted_ && weight == 1;
  }

  bool empty() const { return items_.empty(); }

  double median() {
    const auto by_value = [](const auto& a, const auto& b) { return a.first < b.first; };
    if (unweighted_) {
      const auto upper = items_.begin() + length(items_) / 2;
      std::nth_element(items_.begin(), upper, items_.end(), by_value);
      if (items_.size() % 2 == 1) return upper->first;
      return midpoint(*std::max_element(items_.begin(), upper, by_value), *upper);
    }
    std::sort(items_.begin(), items_.end(), by_value);
    double below = 0;
    for (auto item = items_.begin(); item + 1 != items_.end(); ++item) {
      below += item->second;
      if (2 * below >= total_) return 2 * below > total_ ? item->first : midpoint(item[0], item[1]);
    }
    return items_.back().first;
  }

 private:
  using Item = std::pair<double, double>;

  static double midpoint(const Item& a, const Item& b) {
    return a.first == b.first ? a.first : a.first / 2 + b.first / 2;
  }

  std::vector<Item> items_;
  double total_ = 0;
  bool unweighted_ = true;
};

}  // namespace robfitcongraph
