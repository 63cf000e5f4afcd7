#include "robfitcongraph/incomplete_rows.hpp"

#include <map>
#include <optional>
#include <string>

#include "robfitcongraph/cholesky.hpp"
#include "rows/block_pass.hpp"
#include "rows/existence.hpp"
#include "rows/extreme_row.hpp"
#include "rows/robust_units.hpp"

namespace robfitcongraph {
namespace {

/// The law of the gaps m given the observed values o, from the precision K: its scatter is
/// K[m, m]^-1 and its mean is -K[m, m]^-1 K[m, o] y[o]. With that mean filled in, y' K y is the
/// distance of the observed values, so the kernels for complete rows do the rest.
struct Conditional {
  Conditional(const Matrix& k, Indices columns) : gaps(std::move(columns)) {
    if (gaps.empty()) return;
    const Cholesky factor(submatrix(k, gaps, gaps));
    scatter = factor.inverse();
    log_det = -factor.log_det();
  }

  void fill(const Matrix& k, Vector& y) const {
    for (Index j : gaps) y(j) = 0;
    Vector pull(length(gaps));
    for (Index a = 0; a < pull.size(); ++a) pull(a) = k.col(gaps[a]).dot(y);
    for (Index a = 0; a < pull.size(); ++a) y(gaps[a]) = -scatter.col(a).dot(pull);
  }

  void add_to(Sums& sums, double frequency) const {
    for (Index b = 0; b < length(gaps); ++b) {
      for (Index a = b; a < length(gaps); ++a)
        sums.second(gaps[a], gaps[b]) += frequency * scatter(a, b);
    }
    sums.misfit -= frequency * log_det;  // det S[o, o] = det S / det(conditional scatter).
  }

  Indices gaps;
  Matrix scatter;
  double log_det = 0;
};

void check_pairs(const Patterns& patterns) {
  const Index p = patterns.observed.rows();
  for (Index j = 0; j < p; ++j) {
    for (Index i = j + 1; i < p; ++i) {
      Index k = 0;
      while (k < patterns.shares.size() &&
             !(patterns.observed(i, k) && patterns.observed(j, k) && patterns.shares(k) > 0))
        ++k;
      if (k == patterns.shares.size()) throw DataError(Cause::unpaired_columns, {j, i});
    }
  }
}

}  // namespace

IncompleteRows::IncompleteRows(DataView data, const double* frequencies)
    : data_(data), frequencies_(frequencies) {
  const Index p = data.columns;
  std::map<std::string, Indices, std::greater<>> groups;  // Complete rows first.
  std::string key(p, 0);
  for (Index i = 0; i < data.rows; ++i) {
    for (Index j = 0; j < p; ++j) key[j] = !std::isnan(data(i, j));
    if (key.find(char(true)) != key.npos) groups[key].push_back(i);
  }

  patterns_.observed.resize(p, length(groups));
  patterns_.shares.setZero(length(groups));
  Index k = 0;
  for (const auto& [flags, rows] : groups) {
    for (Index j = 0; j < p; ++j) patterns_.observed(j, k) = flags[j];
    for (Index i : rows) {
      members_.push_back({i, k});
      patterns_.shares(k) += frequency(i);
    }
    const Index held = patterns_.observed.col(k).count();
    patterns_.effective_n += patterns_.shares(k++) * static_cast<double>(held * (held - 1)) /
                             static_cast<double>(p * (p - 1));
  }
  if (patterns_.effective_n > 0) patterns_.shares /= patterns_.effective_n;
}

Units IncompleteRows::units() const {
  Units result = robust_units(data_, frequencies_, Gaps::skip_cell);
  check_pairs(patterns_);
  return result;
}

Sums IncompleteRows::pass(const Pass& request, Vector& distances,
                          const Execution& execution) const {
  const Index p = columns();
  const Centring centring(request);
  const Matrix k = request.factor ? Cholesky::inverse_of(*request.factor) : Matrix::Identity(p, p);
  distances.setConstant(data_.rows, kNaN);

  const auto weigh = [&](BlockWorker<double>& worker, Index first) {
    const Member* members = members_.data() + first;
    std::optional<Conditional> conditional;
    for (Index i = 0; i < worker.block.rows(); ++i) {
      const auto [row, pattern] = members[i];
      if (i == 0 || pattern != members[i - 1].pattern)
        conditional.emplace(k, patterns_.gaps(pattern));
      Vector y = pulled_in<double>(data_, row, centring, request.weight.normal());
      conditional->fill(k, y);
      conditional->add_to(worker.sums, frequency(row));
      for (Index j = 0; j < p; ++j) worker.block(i, j) = y(j);
      worker.frequency(i) = frequency(row);
      worker.dimension(i) = static_cast<double>(p - length(conditional->gaps));
    }
    worker.measure();
    for (Index i = 0; i < worker.block.rows(); ++i) {
      distances(members[i].row) = worker.r(i);
      worker.sums.misfit +=
          worker.frequency(i) * request.weight.loss(worker.r(i), worker.dimension(i));
    }
    worker.accumulate();
  };
  Pass whole = request;
  whole.diagonal = false;
  Sums sums = weigh_blocks<double>(whole, length(members_), 1, execution, weigh);
  sums.dropped = data_.rows - length(members_);
  return sums;
}

void IncompleteRows::check_existence(const Units& units, const Vector&, double df,
                                     const Execution&) const {
  check_ties(data_, frequencies_, units, df);
}

}  // namespace robfitcongraph
