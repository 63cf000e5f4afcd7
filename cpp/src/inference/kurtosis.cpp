#include "inference/kurtosis.hpp"

#include "robfitcongraph/data_error.hpp"

namespace robfitcongraph {

Matrix even_moments(const DataView& data, const double* frequencies, bool incomplete,
                    const Units& units, const double* weights) {
  require(units.origin.size() == data.columns && units.scale.size() == data.columns,
          "the table and its units must have the same columns");
  const Vector gain = units.scale.cwiseInverse();
  Matrix sums = Matrix::Zero(2, data.columns);
  for (Index i = 0; i < data.rows; ++i) {
    if (!incomplete && data.has_gap(i)) continue;
    const double count = frequencies ? frequencies[i] : 1, w = weights ? weights[i] : 1;
    for (Index j = 0; j < data.columns; ++j) {
      const double y = (data(i, j) - units.origin(j)) * gain(j), square = w * y * y;
      if (!(square < 1e100)) continue;  // A gap, or anything in a row of frequency 0.
      sums(0, j) += count * square;
      sums(1, j) += count * square * square;
    }
  }
  return sums;
}

}  // namespace robfitcongraph
