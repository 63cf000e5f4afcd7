// What an edge costs in the information criterion, on the scale of T.
#pragma once

#include <algorithm>

#include "robfitcongraph/graph.hpp"

namespace robfitcongraph {

class Penalty {
 public:
  /// `shares` is empty, or holds each pair's size as a multiple of `size`.
  Penalty(double size, double gamma, Index p, const Matrix& shares) : uniform_(shares.size() == 0) {
    const double extension = 4 * gamma * std::log(static_cast<double>(p));
    typical_ = (std::log(std::max(size, 1.01)) + extension) / size;
    each_.setConstant(p, p, typical_);
    for (Index k = 0; k < shares.size(); ++k) {
      const double own = size * shares(k);  // Below about 3, fewer rows would cost less.
      each_(k) = (std::log(std::max(own, 3.0)) + extension) / own;
    }
    each_.diagonal().setConstant(typical_);
    least_ = each_.minCoeff();
    most_ = each_.maxCoeff();
  }

  double operator()(Pair pair) const { return each_(pair.i, pair.j); }
  const Matrix& each() const { return each_; }
  double typical() const { return typical_; }
  double least() const { return least_; }
  double most() const { return most_; }

  double of(const Graph& graph) const {
    if (uniform_) return typical_ * static_cast<double>(graph.edges());
    double twice = 0;
    for (Index j = 0; j < graph.size(); ++j) {
      for (Index i : graph.neighbours(j)) twice += each_(i, j);
    }
    return twice / 2;
  }

 private:
  bool uniform_;
  Matrix each_;
  double typical_, least_, most_;
};

}  // namespace robfitcongraph
