// What misleads when the rows are few.
#include <algorithm>
#include <optional>

#include "checks/findings.hpp"

namespace robfitcongraph {
namespace {

/// Among many columns, the direct estimator can give much of the weight to a row near the location.
std::optional<Finding> heavy_row(const Inspected& table, Index nearest) {
  const auto p = static_cast<double>(table.data.columns);
  const auto weight = [&](Index i) { return table.weight(table.distances(i), p); };
  double rows = 0, total = 0;
  for (Index i = 0; i < table.data.rows; ++i) {
    if (table.used(i)) rows += table.frequency(i), total += table.frequency(i) * weight(i);
  }
  const double share = weight(nearest) / total;
  if (table.weight.tyler() || share < std::max(0.2 + 1 / rows, 5 / rows)) return {};
  return Finding{"heavy_row", {}, static_cast<double>(nearest), share};
}

/// Among p^2 pairs chance reaches far into the tail of a correlation, where skewness tells. By
/// Edgeworth's series, two columns with the skewness g multiply the tail at z by about
/// cosh(g^2 z^3 / (6 sqrt n)).
std::optional<Finding> skewed_margins(const Inspected& table, const Indices& rows) {
  constexpr double kMostSquare = 4;  // So that one column with a gross value decides nothing.
  const Index p = table.data.columns;
  const auto n = static_cast<double>(rows.size()), size = static_cast<double>(p);
  Eigen::ArrayXd root_w(length(rows)), z(length(rows)), squares(p);
  for (Index k = 0; k < z.size(); ++k)
    root_w(k) = std::sqrt(table.weight(std::min(table.distances(rows[k]), 1e300), size));
  for (Index j = 0; j < p; ++j) {
    for (Index k = 0; k < z.size(); ++k) {
      const double offset = table.data(rows[k], j) - table.estimate.location(j);
      z(k) = std::isnan(offset) ? 0 : offset * root_w(k) / std::sqrt(table.estimate.scatter(j, j));
    }
    z -= z.mean();
    squares(j) = std::pow(z.cube().mean(), 2) / std::pow(z.square().mean(), 3);
  }
  const double by_chance = 6 / n, excess = squares.min(kMostSquare).mean() - by_chance;
  const double exponent = excess * std::pow(4 * std::log(size), 1.5) / (6 * std::sqrt(n));
  if (!(exponent > 0.8 && excess > by_chance * (0.5 + 6 / std::sqrt(size)))) return {};
  Index worst;
  squares.maxCoeff(&worst);
  return Finding{"skewed_margins", {worst}, 0, 0, excess};
}

/// Among few rows, each that is given twice narrows every test.
std::optional<Finding> repeated_rows(const Inspected& table, Indices rows) {
  rows.erase(
      std::remove_if(rows.begin(), rows.end(), [&](Index i) { return table.data.has_gap(i); }),
      rows.end());
  std::stable_sort(rows.begin(), rows.end(), [&](Index a, Index b) {
    Index j = 0;
    while (j + 1 < table.data.columns && table.data(a, j) == table.data(b, j)) ++j;
    return table.data(a, j) < table.data(b, j);
  });
  double copies = 0;
  Index first = table.data.rows;
  for (Index k = 1; k < length(rows); ++k) {
    if (!same_rows(table.data, rows[k - 1], rows[k])) continue;
    ++copies;
    first = std::min(first, rows[k]);
  }
  double count = 0;
  for (const Index i : rows) {  // A frequency says that there are copies.
    const double more = table.design.survey ? 0 : std::floor(std::max(table.frequency(i) - 1, 0.0));
    if (more > 0) first = std::min(first, i);
    copies += more, count += 1 + more;
  }
  if (copies == 0) return {};
  return Finding{"repeated_rows", {}, static_cast<double>(first), copies / count, copies};
}

}  // namespace

void add_few_rows_findings(const Inspected& table, const Indices& rows, Index nearest,
                           Findings& findings) {
  for (const auto& found :
       {heavy_row(table, nearest), skewed_margins(table, rows), repeated_rows(table, rows)}) {
    if (found) findings.push_back(*found);
  }
}

}  // namespace robfitcongraph
