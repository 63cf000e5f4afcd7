// A symmetric matrix with few entries, such as the precision of a sparse graph.
#pragma once

#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

struct SparseMatrix {
  struct Entry {
    Index row;
    double value;
  };
  using Column = std::vector<Entry>;

  Vector diagonal;
  std::vector<Column> columns;  ///< Without the diagonal, and sorted by row.

  /// Adds the transpose of the entries off the diagonal, which need not be symmetric before.
  void add_transpose();

  /// The pairs off the diagonal that have an entry.
  Index edges() const;
  Matrix dense() const;

  /// NaN unless the matrix is positive definite.
  double log_det() const;
};

}  // namespace robfitcongraph
