// The vocabulary of the core.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <limits>
#include <vector>

namespace robfitcongraph {

using Index = Eigen::Index;
using Indices = std::vector<Index>;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using Mask = Eigen::Matrix<bool, Eigen::Dynamic, Eigen::Dynamic>;

constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
constexpr double kInfinity = std::numeric_limits<double>::infinity();

template <class Container>
Index length(const Container& items) {
  return static_cast<Index>(items.size());
}

/// 0, ..., size - 1.
inline Indices up_to(Index size) {
  Indices all(size);
  for (Index j = 0; j < size; ++j) all[j] = j;
  return all;
}

/// The entries of `matrix` in these rows and columns. Eigen's indexed views do the same, but each
/// use of one adds seconds to the build.
template <class Dense>
Dense submatrix(const Dense& matrix, const Indices& rows, const Indices& columns) {
  Dense part(length(rows), length(columns));
  for (Index j = 0; j < part.cols(); ++j) {
    for (Index i = 0; i < part.rows(); ++i) part(i, j) = matrix(rows[i], columns[j]);
  }
  return part;
}

/// Writes `part` to those entries, and to their mirror images.
inline void set_symmetric(Matrix& matrix, const Indices& rows, const Indices& columns,
                          const Matrix& part) {
  for (Index j = 0; j < part.cols(); ++j) {
    for (Index i = 0; i < part.rows(); ++i)
      matrix(rows[i], columns[j]) = matrix(columns[j], rows[i]) = part(i, j);
  }
}

/// A location and a scatter matrix.
struct Estimate {
  Vector location;
  Matrix scatter;
};

/// A table of doubles, one row per observation, that someone else owns. Strides count elements.
struct DataView {
  const double* data;
  Index rows, columns, row_stride, column_stride;

  /// Views any Eigen matrix, map or block in place.
  template <class Dense>
  static DataView of(const Dense& table) {
    return {table.data(), table.rows(), table.cols(), table.rowStride(), table.colStride()};
  }

  const double& operator()(Index row, Index column) const {
    return data[row * row_stride + column * column_stride];
  }

  bool has_gap(Index row) const {
    bool gap = false;
    for (Index j = 0; j < columns; ++j) gap |= std::isnan((*this)(row, j));
    return gap;
  }
};

}  // namespace robfitcongraph
