// The matrices Iss(M) of information.hpp.
#pragma once

#include <algorithm>
#include <functional>

#include "robfitcongraph/cholesky.hpp"
#include "robfitcongraph/data_error.hpp"
#include "robfitcongraph/information.hpp"

namespace robfitcongraph {

/// The diagonal, and then the edges.
inline Pairs free_pairs(const Graph& graph) {
  Pairs pairs;
  for (Index j = 0; j < graph.size(); ++j) pairs.push_back({j, j});
  for (const Pair& edge : graph.pairs(true)) pairs.push_back(edge);
  return pairs;
}

/// Entries of Iss(M). With patterns, M is the fitted scatter and Iss is summed over the parts of it
/// that each pattern sees: all but the conditional scatter of the missing values.
class Isserlis {
 public:
  Isserlis(const Matrix& m, const Patterns& patterns, const Execution& execution)
      : m_(m), patterns_(patterns), execution_(execution) {
    if (!patterns.empty()) inverse_ = Cholesky(m).inverse();
  }

  explicit Isserlis(const Matrix& m) : Isserlis(m, kNoPatterns, kAlone) {}

  Matrix between(const Pairs& rows, const Pairs& columns) const {
    Matrix result = Matrix::Zero(length(rows), length(columns));
    for_each_pattern([&](const Matrix& m, double share) {
      for (Index b = 0; b < result.cols(); ++b) {
        for (Index a = 0; a < result.rows(); ++a)
          result(a, b) += share * entry(m, rows[a], columns[b]);
      }
    });
    return result;
  }

  Vector diagonal(const Pairs& pairs) const {
    Vector result = Vector::Zero(length(pairs));
    for_each_pattern([&](const Matrix& m, double share) {
      for (Index a = 0; a < result.size(); ++a) result(a) += share * entry(m, pairs[a], pairs[a]);
    });
    return result;
  }

  Cholesky factor(const Pairs& pairs) const {
    const Matrix block = between(pairs, pairs);
    Cholesky result(block);
    if (result.smallest_pivot() > 1e-13) return result;
    Indices columns;
    for (Index a : dependent_columns(block))
      columns.insert(columns.end(), {pairs[a].i, pairs[a].j});
    std::sort(columns.begin(), columns.end());
    columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
    throw DataError(Cause::collinear_columns, columns);
  }

 private:
  static inline const Patterns kNoPatterns;
  static inline const Execution kAlone;

  static double entry(const Matrix& m, Pair a, Pair b) {
    return m(a.i, b.i) * m(a.j, b.j) + m(a.i, b.j) * m(a.j, b.i);
  }

  void for_each_pattern(const std::function<void(const Matrix&, double share)>& visit) const {
    if (patterns_.empty()) return visit(m_, 1);
    for (Index k = 0; k < patterns_.shares.size(); ++k) {
      execution_.poll();
      const Indices gaps = patterns_.gaps(k);
      Matrix seen = m_;
      if (!gaps.empty()) {
        const Matrix unseen = Cholesky(submatrix(inverse_, gaps, gaps)).inverse();
        set_symmetric(seen, gaps, gaps, submatrix(m_, gaps, gaps) - unseen);
      }
      visit(seen, patterns_.shares(k));
    }
  }

  const Matrix& m_;
  const Patterns& patterns_;
  const Execution& execution_;
  Matrix inverse_;
};

}  // namespace robfitcongraph
