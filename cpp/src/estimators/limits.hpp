// How many rows each estimator needs. docs/methods.md says where the limits come from.
#pragma once

#include <cmath>

#include "robfitcongraph/rows.hpp"

namespace robfitcongraph {

constexpr double kCountSlack = 1e-9;  ///< Of a sum of weights that counts the rows.

/// With two rows, every correlation is 1 or -1.
constexpr int kFewestRows = 3;

/// Whether n rows are too few for a scatter of p columns to have an inverse.
inline bool is_wide(double n, Index p) { return n <= static_cast<double>(p) + kCountSlack; }

inline bool is_wide(const Rows& rows) {
  return is_wide(rows.count(static_cast<double>(rows.columns()) + kCountSlack), rows.columns());
}

/// Up to this many rows, weights from leaving each out serve a search at least as well as the
/// M-estimate's do.
inline double few_for_search(Index p) { return 4 * static_cast<double>(p) + kCountSlack; }

inline bool is_few_for_search(const Rows& rows) {
  return rows.count(few_for_search(rows.columns())) <= few_for_search(rows.columns());
}

/// EM can be trusted if more rows than this hold any four columns.
inline double few_for_em(Index p) { return 2.4 * static_cast<double>(p); }

/// Whether that is so on average.
inline bool enough_for_em(const Rows& rows) {
  return std::pow(rows.patterns()->effective_n, 2) / rows.count(0) > few_for_em(rows.columns());
}

/// Where a gap counts as its column's mean, the correlations are restored as if each column held at
/// least this share of its values. Beyond that, columns that share their gaps would get large
/// correlations from a few rows.
constexpr double kLeastObservedShare = 0.8;

}  // namespace robfitcongraph
