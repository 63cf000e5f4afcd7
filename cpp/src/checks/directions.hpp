// The directions of the whitened rows. Under any elliptical law they are uniform on the sphere.
#pragma once

#include "checks/standard_table.hpp"

namespace robfitcongraph {

/// The inverse of a scatter's Cholesky factor. Its columns are the whitened axes.
Matrix whitener_of(const Matrix& scatter);

/// Rows, seen from a t fit with max(3, p) degrees of freedom to some of them. The fit is refined a
/// step at a time, and has a ridge, so that it exists whichever rows are left out.
class Directions {
 public:
  /// Fits all the rows, which are the columns of `values`. NaN marks a gap.
  Directions(Matrix values, Vector ridge);

  /// Other rows, seen from the same fit.
  Directions(Matrix values, const Directions& fitted);

  /// Takes one step towards the fit of the rows that are not `left_out`.
  void refit(const Flags& left_out);

  Index rows() const { return values_.cols(); }
  Index columns() const { return values_.rows(); }

  /// The rows, with each gap filled by what the rest of its row predicts.
  const Matrix& values() const { return values_; }
  const Estimate& estimate() const { return estimate_; }
  const Matrix& whitener() const { return whitener_; }
  const Matrix& units() const { return units_; }

  /// The squared distances, each as if its row had not been fitted.
  Eigen::ArrayXd distances() const { return distances_ / (1 - leverages_); }

  /// One row for each column of an orthonormal basis.
  Matrix cosines(const Matrix& basis) const;

  /// The share of each direction's squared length that lies in the span of that basis,
  /// given its `cosines` with that. It is as if the row had not been fitted, and allows for gaps.
  Eigen::ArrayXd shares(const Matrix& basis, const Matrix& cosines) const;

  /// Turns shares in k dimensions, which follow a Beta law, into chi-squares with k degrees of
  /// freedom. This is Bartlett's approximation, with fewer dimensions for the noise in the fit.
  Eigen::ArrayXd chi_squares(const Eigen::ArrayXd& shares, Index k) const;

 private:
  struct Gaps {
    Index row;
    Indices columns;
    Matrix covariance;  // Given the row's values.
  };

  void find_gaps();
  void fill_gaps();
  void place_rows();

  Matrix values_;
  Vector ridge_;
  std::vector<Gaps> gaps_;
  Eigen::ArrayXd held_;  // The number of values in each row.

  Estimate estimate_;
  Matrix whitener_;
  double fitted_rows_ = 0;

  Matrix units_;
  Eigen::ArrayXd distances_, leverages_;
};

}  // namespace robfitcongraph
