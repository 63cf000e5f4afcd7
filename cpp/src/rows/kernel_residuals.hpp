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
  const Index p = k.rows(), padded = divide_up(p, kTile) * kTile;
  std::vector<Scalar> packed(padded * padded);
  for (Index i = 0; i < p; ++i) {
    Scalar* row = packed.data() + i / kTile * kTile * padded + i % kTile;
    for (Index j = 0; j < p; ++j) row[j * kTile] = static_cast<Scalar>(k(j, i));
  }
  return packed;
}

template <class Scalar>
void panel_residuals(const Scalar* k, const Block<Scalar>& block, Index panel,
                     Block<Scalar>& residuals, Scalar* r) {
  using namespace simd;
  constexpr Index kStep = kLanes<Scalar>, kRows = Block<Scalar>::kPanelRows;
  const Index columns = block.columns(), strip_size = block.strip_size();
  std::fill_n(r, kRows, Scalar(0));
  for (Index top = 0; top < columns; top += kTile) {
    Packet<Scalar> tile[kTile][kTile];
    for (int i = 0; i < kTile; ++i) {
      for (int v = 0; v < kTile; ++v) tile[i][v] = broadcast(Scalar(0));
    }
    const Scalar* y = block.at(panel, 0);
    for (Index left = 0; left < columns; left += kTile, y += strip_size) {
      for (int j = 0; j < kTile; ++j, k += kTile) {
        for (int v = 0; v < kTile; ++v) {
          const auto values = load(y + j * kRows + v * kStep);
          for (int i = 0; i < kTile; ++i) tile[i][v] = pmadd(broadcast(k[i]), values, tile[i][v]);
        }
      }
    }
    y = block.at(panel, top);
    Scalar* e = residuals.at(panel, top);
    for (int v = 0; v < kTile; ++v) {
      auto distance = load(r + v * kStep);
      for (int i = 0; i < kTile; ++i) {
        const Index place = i * kRows + v * kStep;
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
    panel_residuals(k.data(), y, n, e, r.data() + n * Block<Scalar>::kPanelRows);
  }
}

}  // namespace robfitcongraph
