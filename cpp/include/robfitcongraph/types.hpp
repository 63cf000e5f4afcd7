// The vocabulary of the core.
#pragma once

#include <Eigen/Core>
#include <vector>

namespace robfitcongraph {

using Index = Eigen::Index;
using Indices = std::vector<Index>;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using Mask = Eigen::Matrix<bool, Eigen::Dynamic, Eigen::Dynamic>;

template <class Container>
Index length(const Container& items) {
  return static_cast<Index>(items.size());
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
};

}  // namespace robfitcongraph
