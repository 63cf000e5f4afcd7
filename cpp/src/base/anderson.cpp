#include "base/anderson.hpp"

#include <utility>

#include "base/small_solve.hpp"

namespace robfitcongraph {

void Anderson::record(Vector image, Vector residual) {
  if (length(images_) == kDepth) {
    images_.erase(images_.begin());
    residuals_.erase(residuals_.begin());
    products_.topLeftCorner<kDepth - 1, kDepth - 1>() =
        products_.bottomRightCorner<kDepth - 1, kDepth - 1>().eval();
  }
  images_.push_back(std::move(image));
  residuals_.push_back(std::move(residual));
  const Index last = length(images_) - 1;
  for (Index k = 0; k <= last; ++k) products_(last, k) = residuals_[last].dot(residuals_[k]);
}

Vector Anderson::propose() const {
  // Minimising c' P c subject to sum c = 1 gives c proportional to P^-1 1. The ridge keeps P
  // definite when the residuals line up.
  const Index size = length(images_);
  if (size == 1) return images_.back();
  SmallSystem system;
  system.resize(size);
  for (Index j = 0; j < size; ++j) {
    for (Index i = j; i < size; ++i) system.matrix(i, j) = products_(i, j);
    system.matrix(j, j) *= 1 + 1e-10;
    system.vector(j) = 1;
  }
  const auto c = system.solve();
  Vector proposal = images_.back();
  for (Index k = 0; k + 1 < size; ++k) proposal += c(k) / c.sum() * (images_[k] - images_.back());
  return proposal;
}

void Anderson::forget() {
  images_.clear();
  residuals_.clear();
}

}  // namespace robfitcongraph
