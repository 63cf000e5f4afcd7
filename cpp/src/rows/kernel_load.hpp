// Kernel: y = (x - origin) / scale - location, from the caller's table into a block.
//
// The origin is taken off first and in double precision, so a large offset costs no digits even
// when the block holds floats. At small p this copy takes as long as the arithmetic after it, so
// both common layouts get vector loads; a row-major table is transposed in registers.
#pragma once

#include "robfitcongraph/rows.hpp"
#include "rows/block.hpp"

namespace robfitcongraph {

/// y = (x - origin) * gain + offset.
struct Centring {
  explicit Centring(const Pass& pass)
      : origin(pass.units.origin), gain(pass.units.scale.cwiseInverse()), offset(-pass.location) {}

  explicit Centring(const Units& units)
      : origin(units.origin), gain(units.scale.cwiseInverse()), offset(Vector::Zero(gain.size())) {}

  double operator()(double x, Index j) const { return (x - origin(j)) * gain(j) + offset(j); }

  const Vector& origin;
  Vector gain, offset;
};

template <class Scalar>
void load_block(const DataView& data, Index first, const Centring& centring, Block<Scalar>& block) {
  using namespace simd;
  constexpr Index kStep = kLanes<double>, kPanelRows = Block<Scalar>::kPanelRows;
  const Index p = data.columns;
  const double *origin = centring.origin.data(), *gain = centring.gain.data(),
               *offset = centring.offset.data();

  Index done = 0;
  if (data.row_stride == 1) {
    done = block.rows() / kPanelRows * kPanelRows;
    for (Index j = 0; j < p; ++j) {
      const auto o = broadcast(origin[j]), g = broadcast(gain[j]), c = broadcast(offset[j]);
      const double* x = &data(first, j);
      for (Index i = 0; i < done; i += kPanelRows) {
        Scalar* y = &block(i, j);
        for (Index k = 0; k < kPanelRows; k += kStep) {
          store_as(y + k, pmadd(psub(load(x + i + k), o), g, c));
        }
      }
    }
  } else if (data.column_stride == 1 && p >= kStep) {
    done = block.rows() / kPanelRows * kPanelRows;
    for (Index top = 0; top < done; top += kPanelRows) {
      // The hardware cannot foresee a walk down a panel's columns, so the next is asked for in
      // order.
      const bool more = data.row_stride == p && first + top + 2 * kPanelRows <= data.rows;
      const double* coming = &data(first + top + more * kPanelRows, 0);
      for (Index next = 0; next < p; next += kStep) {
        const Index j = std::min(next, p - kStep);  // The last square overlaps the one before it.
        const auto o = load(origin + j), g = load(gain + j), c = load(offset + j);
        const double* x = &data(first + top, j);
        Scalar* y[kStep];
        for (Index k = 0; k < kStep; ++k) y[k] = block.at(top / kPanelRows, j + k);
        for (Index i = 0; i < kPanelRows; i += kStep) {
          for (Index k = 0; more && k < kStep * kStep; k += 8)
            prefetch(coming + j * kPanelRows + i * kStep + k);
          Square<double> square;
          for (Index k = 0; k < kStep; ++k, x += data.row_stride)
            square.packet[k] = pmadd(psub(load(x), o), g, c);
          ptranspose(square);
          for (Index k = 0; k < kStep; ++k) store_as(y[k] + i, square.packet[k]);
        }
      }
    }
  }
  for (Index j = 0; j < p && done < block.rows(); ++j) {
    for (Index top = done; top < block.rows(); top += kPanelRows) {
      Scalar* y = &block(top, j);
      for (Index i = 0; i < std::min(kPanelRows, block.rows() - top); ++i)
        y[i] = static_cast<Scalar>(centring(data(first + top + i, j), j));
    }
  }
}

}  // namespace robfitcongraph
