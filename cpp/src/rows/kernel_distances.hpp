// Kernel: r = |L^-1 y|^2 for each row y of a block, in p^2 flops a row.
//
// It is forward substitution on kTile variables by kTile packets of rows at a time. The tile stays
// in registers while the earlier variables stream past it, and the triangle on the diagonal is
// unrolled, so no flop is spent on the zeros of L. Solving, rather than multiplying by an inverse,
// saves inverting L in every pass.
#pragma once

#include "rows/block.hpp"

namespace robfitcongraph {

/// L in the order in which the kernel reads it: strips of kTile rows, each column by column up to
/// the diagonal. Entries are negated, and those on the diagonal inverted.
template <class Scalar>
std::vector<Scalar> pack_factor(const Matrix& lower) {
  constexpr Index kTile = simd::kTile;
  const Index p = lower.rows(), strips = divide_up(p, kTile);
  std::vector<Scalar> packed(kTile * kTile * strips * (strips + 1) / 2);
  Scalar* strip = packed.data();
  for (Index top = 0; top < p; top += kTile) {
    for (Index i = top; i < std::min(top + kTile, p); ++i) {
      for (Index k = 0; k < i; ++k) strip[k * kTile + i - top] = static_cast<Scalar>(-lower(i, k));
      strip[i * kTile + i - top] = static_cast<Scalar>(1 / lower(i, i));
    }
    strip += (top + kTile) * kTile;
  }
  return packed;
}

/// Writes r for the rows of the panel at `y`. `z` receives L^-1 y, variable by variable.
template <class Scalar>
void panel_distances(const Scalar* factor, const Scalar* y, Index strip_size, Index columns,
                     Scalar* z, Scalar* r) {
  using namespace simd;
  constexpr Index kStep = kLanes<Scalar>, kRows = Block<Scalar>::kPanelRows;
  std::fill_n(r, kRows, Scalar(0));
  for (Index top = 0; top < columns; top += kTile, y += strip_size) {
    Packet<Scalar> tile[kTile][kTile];
    for (int i = 0; i < kTile; ++i) {
      for (int v = 0; v < kTile; ++v) tile[i][v] = load(y + i * kRows + v * kStep);
    }
    for (Index k = 0; k < top; ++k, factor += kTile) {
      for (int v = 0; v < kTile; ++v) {
        const auto solved = load(z + k * kRows + v * kStep);
        for (int i = 0; i < kTile; ++i)
          tile[i][v] = pmadd(broadcast(factor[i]), solved, tile[i][v]);
      }
    }
    for (int v = 0; v < kTile; ++v) {
      auto squares = load(r + v * kStep);
      for (int k = 0; k < kTile; ++k) {
        const auto solved = pmul(tile[k][v], broadcast(factor[k * kTile + k]));
        store(z + (top + k) * kRows + v * kStep, solved);
        squares = pmadd(solved, solved, squares);
        for (int i = k + 1; i < kTile; ++i) {
          tile[i][v] = pmadd(broadcast(factor[k * kTile + i]), solved, tile[i][v]);
        }
      }
      store(r + v * kStep, squares);
    }
    factor += kTile * kTile;
  }
}

/// The same for L = I.
template <class Scalar>
void panel_norms(const Block<Scalar>& block, Index panel, Scalar* r) {
  using Column = Eigen::Array<Scalar, Block<Scalar>::kPanelRows, 1>;
  Column squares = Column::Zero();
  for (Index j = 0; j < block.columns(); ++j) squares += Column::Map(block.at(panel, j)).square();
  Column::Map(r) = squares;
}

/// `factor` is packed, or empty for the identity. `scratch` has room for one panel.
template <class Scalar>
void block_distances(const std::vector<Scalar>& factor, const Block<Scalar>& block, Scalar* scratch,
                     PerRow<Scalar>& r) {
  r.resize(block.padded_rows());
  for (Index k = 0; k < block.panels(); ++k) {
    Scalar* out = r.data() + k * Block<Scalar>::kPanelRows;
    if (factor.empty()) {
      panel_norms(block, k, out);
    } else {
      panel_distances(factor.data(), block.at(k, 0), block.strip_size(), block.padded_columns(),
                      scratch, out);
    }
  }
}

}  // namespace robfitcongraph
