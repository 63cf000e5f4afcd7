// Kernel: sum u y and sum w y y' over the rows y of a block, in p^2 flops a row.
//
// The rows are multiplied by sqrt(w) in place, which leaves the dot products of the variables.
// kTile x kTile of them run down the block together, in registers, and their lanes are added up
// only at its end. Totals are doubles, so single precision never sums more than one block.
#pragma once

#include "rows/block.hpp"
#include "rows/read_ahead.hpp"

namespace robfitcongraph {

/// Adds sum u y to `first`, and replaces each y by root_w y.
template <class Scalar>
void add_first_moment(Block<Scalar>& block, const Scalar* u, const Scalar* root_w, Vector& first) {
  using namespace simd;
  constexpr Index kStep = kLanes<Scalar>, kRows = Block<Scalar>::kPanelRows;
  const Index rows = block.padded_rows(), panel_size = block.panel_size();
  for (Index j = 0; j < block.columns(); ++j) {
    auto total = broadcast(Scalar(0));
    Scalar* y = block.panel(0) + j * kRows;
    for (Index row = 0; row < rows; row += kRows, y += panel_size) {
      auto part = broadcast(Scalar(0));
      for (Index i = 0; i < kRows; i += kStep) {
        const auto values = load(y + i);
        part = pmadd(values, load(u + row + i), part);
        store(y + i, pmul(values, load(root_w + row + i)));
      }
      total = padd(total, part);
    }
    first(j) += predux(total);
  }
}

/// Adds the dot products of the variables of `block` from `top` with those of `other` from `left`.
/// On the diagonal they are the same variables, and only the lower triangle is done.
template <bool kOnDiagonal, class Scalar>
void add_tile(const Block<Scalar>& block, Index top, const Block<Scalar>& other, Index left,
              Matrix& second, ReadAhead& ahead) {
  using namespace simd;
  constexpr Index kStep = kLanes<Scalar>, kRows = Block<Scalar>::kPanelRows;
  Packet<Scalar> tile[kTile][kTile];
  for (auto& row : tile) std::fill_n(row, kTile, broadcast(Scalar(0)));

  for (Index k = 0; k < block.panels(); ++k) {
    const Scalar *a = block.panel(k) + top * kRows,
                 *b = kOnDiagonal ? a : other.panel(k) + left * kRows;
    ahead.step();
    for (Index v = 0; v < kRows; v += kStep) {
      for (int i = 0; i < kTile; ++i) {
        for (int j = 0; j < (kOnDiagonal ? i + 1 : kTile); ++j) {
          tile[i][j] = pmadd(load(a + i * kRows + v), load(b + j * kRows + v), tile[i][j]);
        }
      }
    }
  }
  for (int i = 0; i < kTile; ++i) {
    for (int j = 0; j < (kOnDiagonal ? i + 1 : kTile); ++j) {
      if (std::max(top + i, left + j) < block.columns())
        second(top + i, left + j) += predux(tile[i][j]);
    }
  }
}

/// A band of variables stays in the second-level cache while all the others pass by.
constexpr Index kBandColumns = 16 * simd::kTile;

/// Adds sum y y' to the lower triangle of `second`.
template <class Scalar>
void add_second_moment(const Block<Scalar>& block, Matrix& second, ReadAhead& ahead) {
  constexpr Index kTile = simd::kTile, kBand = kBandColumns;
  for (Index band = 0; band < block.columns(); band += kBand) {
    for (Index top = band; top < block.columns(); top += kTile) {
      for (Index left = band; left < std::min(top, band + kBand); left += kTile) {
        add_tile<false>(block, top, block, left, second, ahead);
      }
      if (top < band + kBand) add_tile<true>(block, top, block, top, second, ahead);
    }
  }
}

/// Adds the diagonal of sum y y' to the one column of `squares`.
template <class Scalar>
void add_squares(const Block<Scalar>& block, Matrix& squares) {
  using Column = Eigen::Array<Scalar, Block<Scalar>::kPanelRows, 1>;
  for (Index k = 0; k < block.panels(); ++k) {
    for (Index j = 0; j < block.columns(); ++j)
      squares(j) += Column::Map(block.panel(k) + j * Column::RowsAtCompileTime).square().sum();
  }
}

/// Adds sum x y' to `products`, for the rows x and y of two blocks of one shape.
template <class Scalar>
void add_cross_moment(const Block<Scalar>& x, const Block<Scalar>& y, Matrix& products,
                      ReadAhead& ahead) {
  constexpr Index kTile = simd::kTile;
  for (Index band = 0; band < y.columns(); band += kBandColumns) {
    for (Index top = 0; top < x.columns(); top += kTile) {
      for (Index left = band; left < std::min(y.columns(), band + kBandColumns); left += kTile) {
        add_tile<false>(x, top, y, left, products, ahead);
      }
    }
  }
}

}  // namespace robfitcongraph
