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

double dense_log_det(const Matrix& m) {
  const Cholesky factor(m);
  return factor.smallest_pivot() > 0 ? factor.log_det() : kNaN;
}

}  // namespace

void SparseMatrix::add_transpose() {
  // As j rises, the mirror images of its entries come up in the order of each column.
  const Index p = length(columns);
  Indices reached(p);
  for (Index j = 0; j < p; ++j) {
    for (auto& [i, value] : columns[j]) {
      Column& other = columns[i];
      while (reached[i] < length(other) && other[reached[i]].row < j) ++reached[i];
      const auto mirror = other.begin() + reached[i];
      if (mirror == other.end() || mirror->row != j) {
        other.insert(mirror, {j, i > j ? 0 : value});
      } else if (i < j) {
        value = mirror->value += value;
      }
    }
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
  constexpr Index kSparse = 32;  // Variables left, for each neighbour.
  if (diagonal.size() < 2 * kSparse) return dense_log_det(dense());
  SparseMatrix rest = *this;
  Indices left = up_to(diagonal.size());
  Column scratch;
  double total = 0;
  for (Index most = 2; kSparse * most <= length(left); most += 1 + most / 4) {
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
  return left.empty() ? total : total + dense_log_det(dense_part(rest, left));
}

}  // namespace robfitcongraph
