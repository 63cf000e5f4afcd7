#include "robfitcongraph/sparse_matrix.hpp"

#include <utility>

#include "robfitcongraph/cholesky.hpp"

namespace robfitcongraph {
namespace {

/// a + factor b, without the rows i and j.
void add_columns(const SparseMatrix::Column& a, double factor, const SparseMatrix::Column& b,
                 Index i, Index j, SparseMatrix::Column& sum) {
  sum.clear();
  auto from_a = a.begin();
  const auto copy_until = [&](Index row) {
    for (; from_a != a.end() && from_a->row < row; ++from_a) {
      if (from_a->row != j) sum.push_back(*from_a);
    }
  };
  for (const auto& [row, value] : b) {
    if (row == i) continue;
    copy_until(row);
    const bool shared = from_a != a.end() && from_a->row == row;
    sum.push_back({row, factor * value + (shared ? (from_a++)->value : 0)});
  }
  copy_until(std::numeric_limits<Index>::max());
}

/// Takes variable j out, and leaves the Schur complement.
void eliminate(SparseMatrix& m, Index j, SparseMatrix::Column& scratch) {
  for (const auto& [i, value] : m.columns[j]) {
    const double factor = -value / m.diagonal(j);
    m.diagonal(i) += factor * value;
    add_columns(m.columns[i], factor, m.columns[j], i, j, scratch);
    m.columns[i] = scratch;
  }
}

Matrix dense_part(const SparseMatrix& m, const Indices& closed_set) {
  Indices place(m.columns.size());
  for (Index k = 0; k < length(closed_set); ++k) place[closed_set[k]] = k;
  Matrix part = Matrix::Zero(length(closed_set), length(closed_set));
  for (Index j : closed_set) {
    part(place[j], place[j]) = m.diagonal(j);
    for (const auto& [i, value] : m.columns[j]) part(place[i], place[j]) = value;
  }
  return part;
}

}  // namespace

void SparseMatrix::add_transpose() {
  std::vector<Column> rows(columns.size());
  for (Index j = 0; j < length(columns); ++j) rows[j].reserve(columns[j].size());
  for (Index j = 0; j < length(columns); ++j) {
    for (const auto& [i, value] : columns[j]) rows[i].push_back({j, value});
  }
  Column sum;
  for (Index j = 0; j < length(columns); ++j) {
    add_columns(columns[j], 1, rows[j], j, j, sum);
    columns[j] = sum;
  }
}

Index SparseMatrix::edges() const {
  Index twice = 0;
  for (const Column& column : columns) twice += length(column);
  return twice / 2;
}

Matrix SparseMatrix::dense() const { return dense_part(*this, up_to(diagonal.size())); }

double SparseMatrix::log_det() const {
  // Variables with few neighbours go first, each at the cost of their number squared. What is left
  // has filled in, and gets a dense factorisation.
  SparseMatrix rest = *this;
  Indices left = up_to(diagonal.size());
  Column scratch;
  double total = 0;
  for (Index most = 2; 32 * most <= length(left); most += 1 + most / 4) {
    Indices kept;
    for (Index j : left) {
      if (length(rest.columns[j]) > most) {
        kept.push_back(j);
      } else {
        if (!(rest.diagonal(j) > 0)) return kNaN;
        total += std::log(rest.diagonal(j));
        eliminate(rest, j, scratch);
      }
    }
    left = std::move(kept);
  }
  if (left.empty()) return total;
  const Cholesky factor(dense_part(rest, left));
  return factor.smallest_pivot() > 0 ? total + factor.log_det() : kNaN;
}

}  // namespace robfitcongraph
