// What one column's values show, in a sample of the rows.
#pragma once

#include <optional>

#include "checks/findings.hpp"

namespace robfitcongraph {

/// One column at a time, in some of the rows, without its gaps.
class SampledColumn {
 public:
  SampledColumn(const Inspected& table, Indices rows);
  void read(Index column);
  const Indices& rows() const { return rows_; }

  /// A value that many rows have, if the t weights discount the rows that lack it.
  std::optional<Finding> ties();

  /// An extreme value, such as 99 for "no answer", that at least `times` distinct rows have. It is
  /// at least as far from the ordinary values as they range.
  std::optional<Finding> far_value(Index times) const;

  /// Whether the values count the rows.
  std::optional<Finding> counter() const;

  /// Whether each value follows the one before it.
  std::optional<Series> serial();

 private:
  using Values = Eigen::ArrayXd;
  auto values() const { return values_.head(size_); }
  std::optional<Finding> far_value_on(double side, Index times) const;
  double commonest() const;
  const Values& weights();

  const Inspected& table_;
  Indices rows_;
  Values weights_;  // Of `rows_`, once they are needed.

  Index column_ = 0, size_ = 0;
  Values values_, scores_;
  Indices places_;  // Of the values, in `rows_`.
  double lowest_ = 0, highest_ = 0;
  Index repeats_ = 0, increments_ = 0;  // The values that equal the one before, or that plus 1.
};

/// That of standardised values, which it clips; if it is beyond chance for one of so many columns.
std::optional<double> autocorrelation(Eigen::Ref<Eigen::ArrayXd> z, Index columns);

}  // namespace robfitcongraph
