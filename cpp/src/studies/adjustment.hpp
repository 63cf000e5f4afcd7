// A robust regression of every column on the same covariates. docs/methods.md gives the reasons.
#pragma once

#include "base/least_squares.hpp"
#include "robfitcongraph/fit.hpp"

namespace robfitcongraph {

struct Adjustment {
  /// NaN at a gap, and where the covariates fit a cell exactly, whatever it holds.
  Matrix residuals;

  Matrix coefficients;  ///< For each column, as `LeastSquares::fit` returns them.
  Vector weights;       ///< The t weights of the rows.
  Vector distances;     ///< Those that gave the weights; NaN for a row without residuals.
  double spent = 0;     ///< The coefficients that the rows with residuals pay for, in a column.
  bool converged = true;
};

/// Weighted least squares, with the t weights of the residuals, until those settle. Each column
/// uses the rows that hold it. A row of frequency 0 gets residuals, but has no say in the
/// coefficients. With `survey`, the frequencies are sampling weights, and count no repeats.
Adjustment adjust(const DataView& data, const double* frequencies, bool survey,
                  const Covariates& covariates, const FitOptions& options,
                  const Execution& execution);

}  // namespace robfitcongraph
