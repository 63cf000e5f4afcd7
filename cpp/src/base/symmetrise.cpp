#include "base/symmetrise.hpp"

#include <algorithm>

namespace robfitcongraph {

bool symmetrise(const DataView& given, double tol, double largest, Eigen::Map<Matrix> mean) {
  constexpr Index kSide = 32;  // A square and its mirror image stay in the cache.
  const Index p = given.rows;
  Vector root(p);
  for (Index j = 0; j < p; ++j) {
    if (!(given(j, j) > 0 && std::isnormal(given(j, j)))) return false;
    root(j) = std::sqrt(given(j, j));
  }
  bool close = true;
  for (Index left = 0; left < p && close; left += kSide) {
    for (Index top = left; top < p; top += kSide) {
      for (Index j = left; j < std::min(left + kSide, p); ++j) {
        const double allowed = tol * root(j), most = largest * root(j);
        for (Index i = top; i < std::min(top + kSide, p); ++i) {
          const double a = given(i, j), b = given(j, i);
          close &= std::abs(a - b) <= allowed * root(i);
          close &= std::abs(a) <= most * root(i);
          mean(i, j) = mean(j, i) = a / 2 + b / 2;
        }
      }
    }
  }
  return close;
}

}  // namespace robfitcongraph
