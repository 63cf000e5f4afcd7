// Kernel: e = K y and r = y'e for each row y of a block, in 2 p^2 flops a row.
//
// If K is the precision, e_j is a multiple of the residual of variable j on all the others. As in
// the other kernels, kTile variables by kTile packets of rows stay in registers.
#pragma once

#include "rows/block.hpp"

namespace robfitcongraph {

/// K in the order in which the kernel reads it: strips of kTile rows, each column by column.
template <class Scalar>
std::vector<Scalar> pack_precision(const Matrix& k) {
  constexpr Index kTile = simd::kTile;
  const Index p = k.rows();
  std::vector<Scalar> packed(divide_up(p, kTile) * kTile * p);
  for (Index i = 0; i < p; ++i) {
    Scalar* row = packed.data() + i / kTile * kTile * p + i % kTile;
    for (Index j = 0; j < p; ++j) row[j * kTile] = static_cast<Scalar>(k(j, i));
  }
  return packed;
}

template <class Scalar>
void panel_residuals(const Scalar* k, const Scalar* y, Index columns, Scalar* e, Scalar* r) {
  using namespace simd;
  constexpr Index kStep = kLanes<Scalar>, kRows = Block<Scalar>::kPanelRows;
  std::fill_n(r, kRows, Scalar(0));
  for (Index top = 0; top < columns; top += kTile) {
    Packet<Scalar> tile[kTile][kTile];
    for (auto& row : tile) std::fill_n(row, kTile, broadcast(Scalar(0)));
    for (Index j = 0; j < columns; ++j, k += kTile) {
      for (int v = 0; v < kTile; ++v) {
        const auto values = load(y + j * kRows + v * kStep);
        for (int i = 0; i < kTile; ++i) tile[i][v] = pmadd(broadcast(k[i]), values, tile[i][v]);
      }
    }
    for (int v = 0; v < kTile; ++v) {
      auto distance = load(r + v * kStep);
      for (int i = 0; i < kTile; ++i) {
        const Index place = (top + i) * kRows + v * kStep;
        store(e + place, tile[i][v]);
        distance = pmadd(tile[i][v], load(y + place), distance);
      }
      store(r + v * kStep, distance);
    }
  }
}

/// `k` is packed. `e` takes the shape of `y`.
template <class Scalar>
void block_residuals(const std::vector<Scalar>& k, const Block<Scalar>& y, Block<Scalar>& e,
                     PerRow<Scalar>& r) {
  e.resize(y.rows());
  r.resize(y.padded_rows());
  for (Index n = 0; n < y.panels(); ++n) {
    panel_residuals(k.data(), y.panel(n), y.columns(), e.panel(n),
                    r.data() + n * Block<Scalar>::kPanelRows);
  }
}

}  // namespace robfitcongraph
