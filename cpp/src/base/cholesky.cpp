#include "robfitcongraph/cholesky.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <utility>

namespace robfitcongraph {

Cholesky::Cholesky(const Matrix& scatter) : lower_(scatter) {
  const bool definite = Eigen::LLT<Eigen::Ref<Matrix>>(lower_).info() == Eigen::Success;
  lower_.triangularView<Eigen::StrictlyUpper>().setZero();
  if (definite && lower_.diagonal().allFinite()) {
    smallest_pivot_ = (lower_.diagonal().array().square() / scatter.diagonal().array()).minCoeff();
  }
}

Matrix Cholesky::whiten(Matrix columns) const {
  lower_.triangularView<Eigen::Lower>().solveInPlace(columns);
  return columns;
}

Matrix Cholesky::solve(Matrix columns) const {
  columns = whiten(std::move(columns));
  lower_.transpose().triangularView<Eigen::Upper>().solveInPlace(columns);
  return columns;
}

Matrix Cholesky::inverse_of(const Matrix& lower) {
  // The lower part of a band of columns of the inverse depends only on the corner of L below it.
  // That takes a third of the work of solving against the whole identity.
  constexpr Index kBand = 32;
  const Index p = lower.rows();
  Matrix result = Matrix::Identity(p, p);
  for (Index j = 0; j < p; j += kBand) {
    const auto corner = lower.bottomRightCorner(p - j, p - j);
    auto band = result.block(j, j, p - j, std::min(kBand, p - j));
    corner.triangularView<Eigen::Lower>().solveInPlace(band);
    corner.transpose().triangularView<Eigen::Upper>().solveInPlace(band);
  }
  result.triangularView<Eigen::StrictlyUpper>() = result.transpose();
  return result;
}

Matrix rescaled(Matrix scatter, const Vector& scale) {
  for (Index j = 0; j < scale.size(); ++j) scatter.col(j).array() *= scale.array() * scale(j);
  return scatter;
}

Matrix correlation(const Matrix& scatter) {
  Matrix result = rescaled(scatter, scatter.diagonal().cwiseSqrt().cwiseInverse());
  result.diagonal().setOnes();
  return result;
}

Indices dependent_columns(const Matrix& scatter) {
  if (Index j; !(scatter.diagonal().minCoeff(&j) > 0)) return {j};
  const Matrix r = correlation(scatter);

  // Bisect for the first column that those before it explain, then see which of them do.
  Index regular = 1, singular = r.rows();
  while (singular - regular > 1) {
    const Index middle = (regular + singular) / 2;
    (Cholesky(r.topLeftCorner(middle, middle)).regular() ? regular : singular) = middle;
  }
  const Vector sizes =
      Cholesky(r.topLeftCorner(regular, regular)).solve(r.col(regular).head(regular)).cwiseAbs();
  Indices columns;
  for (Index j = 0; j < regular; ++j) {
    if (sizes(j) > 1e-5 * sizes.maxCoeff()) columns.push_back(j);
  }
  columns.push_back(regular);
  return columns;
}

}  // namespace robfitcongraph
