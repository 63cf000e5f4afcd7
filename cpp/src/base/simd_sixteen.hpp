// For tests only: packets of 64 bytes in tiles of 4, in plain C++.
//
// That is the shape of the widest instruction set. With it, any machine can run the kernels' loops,
// paddings and buffers as that set does. It has the names of simd_eigen.hpp, and is slow.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>

namespace robfitcongraph::simd {

template <class Scalar>
constexpr int kLanes = 64 / sizeof(Scalar);

constexpr int kTile = 4;

template <class Scalar>
struct Packet {
  Scalar lane[kLanes<Scalar>];
};

template <class Scalar>
struct Square {
  Packet<Scalar> packet[kLanes<Scalar>];
};

/// Applies `function` to the packets, lane by lane.
template <class Function, class Scalar, class... Packets>
Packet<Scalar> each_lane(Function function, Packet<Scalar> first, const Packets&... others) {
  for (int i = 0; i < kLanes<Scalar>; ++i)
    first.lane[i] = function(first.lane[i], others.lane[i]...);
  return first;
}

template <class S>
Packet<S> pabs(const Packet<S>& a) {
  return each_lane([](S x) { return std::abs(x); }, a);
}
template <class S>
Packet<S> pnegate(const Packet<S>& a) {
  return each_lane([](S x) { return -x; }, a);
}
template <class S>
Packet<S> padd(const Packet<S>& a, const Packet<S>& b) {
  return each_lane([](S x, S y) { return x + y; }, a, b);
}
template <class S>
Packet<S> psub(const Packet<S>& a, const Packet<S>& b) {
  return each_lane([](S x, S y) { return x - y; }, a, b);
}
template <class S>
Packet<S> pmul(const Packet<S>& a, const Packet<S>& b) {
  return each_lane([](S x, S y) { return x * y; }, a, b);
}
template <class S>
Packet<S> pdiv(const Packet<S>& a, const Packet<S>& b) {
  return each_lane([](S x, S y) { return x / y; }, a, b);
}
template <class S>
Packet<S> pmax(const Packet<S>& a, const Packet<S>& b) {
  return each_lane([](S x, S y) { return std::max(x, y); }, a, b);
}
template <class S>
Packet<S> pmin(const Packet<S>& a, const Packet<S>& b) {
  return each_lane([](S x, S y) { return std::min(x, y); }, a, b);
}
template <class S>
Packet<S> pmadd(const Packet<S>& a, const Packet<S>& b, const Packet<S>& c) {
  return each_lane([](S x, S y, S z) { return x * y + z; }, a, b, c);
}

template <class Scalar>
Scalar predux(const Packet<Scalar>& values) {
  Scalar sum = 0;
  for (Scalar value : values.lane) sum += value;
  return sum;
}

template <class Scalar>
Scalar predux_max(const Packet<Scalar>& values) {
  return *std::max_element(values.lane, values.lane + kLanes<Scalar>);
}

template <class Scalar>
void ptranspose(Square<Scalar>& square) {
  for (int i = 0; i < kLanes<Scalar>; ++i) {
    for (int j = 0; j < i; ++j) std::swap(square.packet[i].lane[j], square.packet[j].lane[i]);
  }
}

template <class Scalar>
Packet<Scalar> load(const Scalar* from) {
  Packet<Scalar> values;
  std::copy_n(from, kLanes<Scalar>, values.lane);
  return values;
}

template <class Scalar>
Packet<Scalar> broadcast(Scalar value) {
  Packet<Scalar> values;
  std::fill_n(values.lane, kLanes<Scalar>, value);
  return values;
}

template <class Scalar>
void store(Scalar* to, const Packet<Scalar>& values) {
  std::copy_n(values.lane, kLanes<Scalar>, to);
}

}  // namespace robfitcongraph::simd
