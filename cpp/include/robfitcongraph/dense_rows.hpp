// Rows in memory, read in place.
#pragma once

#include "robfitcongraph/rows.hpp"

namespace robfitcongraph {

/// Any strides will do; row-major and column-major tables are read with vector loads. A row that
/// holds a NaN is left out. The table and the frequencies must outlive this object.
class DenseRows : public Rows {
 public:
  explicit DenseRows(DataView data, const double* frequencies = nullptr)
      : data_(data), frequencies_(frequencies) {}

  Index columns() const override { return data_.columns; }
  Units units() const override;
  Sums pass(const Pass& request, Vector& distances, const Execution& execution) const override;
  double count(double enough) const override;
  Accuracy roughest() const override;
  const double* frequencies() const override { return frequencies_; }
  const DataView* table() const override { return &data_; }
  void check_existence(const Units& units, const Vector& distances, double df,
                       const Execution& execution) const override;

 private:
  DataView data_;
  const double* frequencies_;
};

}  // namespace robfitcongraph
