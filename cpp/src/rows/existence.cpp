#include "rows/existence.hpp"

#include <algorithm>

#include "robfitcongraph/data_error.hpp"

namespace robfitcongraph {

void check_concentration(const DataView& data, const double* frequencies, const Units& units,
                         const Vector& distances, double df, const Execution& execution) {
  constexpr double kRounding = 1e-9;
  const Index p = data.columns;
  Indices rows;
  for (Index i = 0; i < distances.size(); ++i) {
    if (!std::isnan(distances(i)) && !(frequencies && frequencies[i] == 0)) rows.push_back(i);
  }
  std::stable_sort(rows.begin(), rows.end(),
                   [&](Index a, Index b) { return distances(a) < distances(b); });

  // Gram-Schmidt. held(k) weighs the rows that need just the first k columns of `basis`.
  Matrix basis(p, p);
  Vector held = Vector::Zero(p + 1), y(p);
  Index rank = 0;
  for (Index i : rows) {
    execution.poll();
    for (Index j = 0; j < p; ++j) y(j) = (data(i, j) - data(rows[0], j)) / units.scale(j);
    // Judged on the scale of an ordinary row, or a gross value would hide the rest of its row.
    const double negligible = kRounding * std::min(y.norm(), 1e3);
    Index k = 0;
    for (; k < rank && !(y.norm() <= negligible); ++k) y -= basis.col(k).dot(y) * basis.col(k);
    if (k == rank && rank < p && !(y.norm() <= negligible)) {
      for (Index b = 0; b < rank; ++b) y -= basis.col(b).dot(y) * basis.col(b);
      basis.col(rank) = y.normalized();
      k = ++rank;
    }
    held(k) += frequencies ? frequencies[i] : 1;
  }

  // share < (df + k) / (df + p) exactly when df > (share p - k) / (1 - share).
  Index worst = -1;
  double worst_share = 0, needed_df = df * (1 - kRounding);
  for (Index k = df == 0 ? 1 : 0; k < std::min(p, rank); ++k) {
    const double share = held.head(k + 1).sum() / held.sum();
    const double needed = (share * static_cast<double>(p) - static_cast<double>(k)) / (1 - share);
    if (needed < needed_df) continue;
    worst = k;
    worst_share = share;
    needed_df = needed;
  }
  if (worst < 0) return;

  Indices columns;  // Those that cannot vary alone inside the subspace.
  for (Index j = 0; j < p; ++j) {
    if (basis.row(j).head(worst).squaredNorm() < 1 - kRounding) columns.push_back(j);
  }
  throw DataError(Cause::concentrated_rows, columns, worst_share, worst, needed_df);
}

void check_ties(const DataView& data, const double* frequencies, const Units& units, double df) {
  // As a column's variance shrinks, each row at its median gains log(1 / variance) / 2 of
  // likelihood, and each other row that has the column loses df + p_i - 1 times as much.
  Vector tied = Vector::Zero(data.columns), others = tied, held_by_others = tied;
  for (Index i = 0; i < data.rows; ++i) {
    const double frequency = frequencies ? frequencies[i] : 1;
    double held = 0;
    for (Index j = 0; j < data.columns; ++j) held += !std::isnan(data(i, j));
    for (Index j = 0; j < data.columns; ++j) {
      if (data(i, j) == units.origin(j)) {
        tied(j) += frequency;
      } else if (!std::isnan(data(i, j))) {
        others(j) += frequency;
        held_by_others(j) += frequency * (held - 1);
      }
    }
  }
  Index j;
  if (const double needed = (tied - held_by_others).cwiseQuotient(others).maxCoeff(&j);
      needed >= df) {
    throw DataError(Cause::concentrated_rows, {j}, tied(j) / (tied(j) + others(j)),
                    data.columns - 1, needed);
  }
}

}  // namespace robfitcongraph
