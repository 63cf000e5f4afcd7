// The widest vectors that the compiler was told to use, through Eigen's portable wrappers.
//
// These live in Eigen::internal. Eigen is pinned, and this is the one file that names them. Unlike
// array expressions they promise a fused multiply-add on every compiler, and they can transpose.
#pragma once

#include <Eigen/Core>

namespace robfitcongraph::simd {

template <class Scalar>
using Packet = typename Eigen::internal::packet_traits<Scalar>::type;

template <class Scalar>
constexpr int kLanes = Eigen::internal::packet_traits<Scalar>::size;

/// The kernels hold kTile x kTile packets of sums in registers, which is enough to hide the latency
/// of a multiply-add, and need kTile + 1 more for the operands.
constexpr int kTile = EIGEN_ARCH_DEFAULT_NUMBER_OF_REGISTERS >= 32 ? 4 : 3;

/// A square of values, for `ptranspose`. Its type is deduced because GCC warns when it is spelt
/// out.
template <int kSide, class P>
Eigen::internal::PacketBlock<P, kSide> square_of(P);
template <class Scalar>
using Square = decltype(square_of<kLanes<Scalar>>(Packet<Scalar>{}));

using Eigen::internal::pabs;
using Eigen::internal::padd;
using Eigen::internal::pdiv;
using Eigen::internal::pmadd;
using Eigen::internal::pmax;
using Eigen::internal::pmin;
using Eigen::internal::pmul;
using Eigen::internal::pnegate;
using Eigen::internal::predux;
using Eigen::internal::predux_max;
using Eigen::internal::psub;
using Eigen::internal::ptranspose;

template <class Scalar>
EIGEN_ALWAYS_INLINE Packet<Scalar> load(const Scalar* from) {
  return Eigen::internal::ploadu<Packet<Scalar>>(from);
}

template <class Scalar>
EIGEN_ALWAYS_INLINE Packet<Scalar> broadcast(Scalar value) {
  return Eigen::internal::pset1<Packet<Scalar>>(value);
}

template <class Scalar>
EIGEN_ALWAYS_INLINE void store(Scalar* to, const Packet<Scalar>& values) {
  Eigen::internal::pstoreu(to, values);
}

}  // namespace robfitcongraph::simd
