// Rows in memory with missing values: the E step of the EM algorithm for the t (Little, 1988).
#pragma once

#include <memory>

#include "robfitcongraph/dense_rows.hpp"

namespace robfitcongraph {

/// A row's distance and weight come from its observed values alone. Its gaps are filled with their
/// conditional means, and their conditional scatter is added to the sums, unweighted. That is valid
/// when values are missing at random. NaN marks a gap; a row with no value at all is left out.
/// The table and the frequencies must outlive this object.
class IncompleteRows : public Rows {
 public:
  /// Groups the rows by their pattern of gaps.
  explicit IncompleteRows(DataView data, const double* frequencies = nullptr);

  Index columns() const override { return data_.columns; }

  /// Also throws DataError for two columns that are never observed together.
  Units units() const override;
  Sums pass(const Pass& request, Vector& distances, const Execution& execution) const override;
  double count(double) const override { return patterns_.shares.sum() * patterns_.effective_n; }
  Accuracy roughest() const override;
  const double* frequencies() const override { return frequencies_; }
  const DataView* table() const override { return &data_; }
  const Patterns* patterns() const override { return &patterns_; }
  void check_existence(const Units& units, const Vector& distances, double df,
                       const Execution& execution) const override;

 private:
  struct Member {
    Index row, pattern;
  };

  template <class Scalar>
  Sums pass_in(const Pass& request, double* distances, const Execution& execution) const;
  void group_by_pattern();
  void order_for_passes();
  Index gap_count(Index pattern) const { return gaps_from_[pattern + 1] - gaps_from_[pattern]; }
  double frequency(Index row) const { return frequencies_ ? frequencies_[row] : 1; }

  DataView data_;
  const double* frequencies_;
  Patterns patterns_;
  std::vector<Member> members_;  // In the order in which a pass reads them.
  Indices gaps_, gaps_from_;     // The columns that each pattern lacks, and where its own begin.
};

/// IncompleteRows, or else DenseRows, which leaves out each row that has a gap.
inline std::unique_ptr<Rows> rows_in_memory(DataView data, const double* frequencies,
                                            bool incomplete) {
  if (incomplete) return std::make_unique<IncompleteRows>(data, frequencies);
  return std::make_unique<DenseRows>(data, frequencies);
}

}  // namespace robfitcongraph
