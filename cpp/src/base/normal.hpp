// The standard normal law.
#pragma once

#include <algorithm>
#include <cmath>

namespace robfitcongraph {

constexpr double kPi = 3.14159265358979324;

inline double normal_density(double x) { return std::exp(-x * x / 2) / std::sqrt(2 * kPi); }
inline double normal_share(double x) { return std::erfc(-x / std::sqrt(2.0)) / 2; }

/// The point that has the weight `below` on one side, and `above` on the other. Both are positive.
inline double normal_quantile(double below, double above) {
  const double tail = std::max(std::min(below, above) / (below + above), 1e-300);
  // Newton's method on the logarithm of the tail, which is concave, from a point beyond the root.
  double x = -std::sqrt(-2 * std::log(tail));
  for (double step = 1; std::abs(step) > 1e-9;) {
    const double share = normal_share(x);
    x -= step = std::log(share / tail) * share / normal_density(x);
  }
  return below < above ? x : -x;
}

}  // namespace robfitcongraph
