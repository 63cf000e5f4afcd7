// What an edge costs in the information criterion, on the scale of T.
#pragma once

#include <algorithm>

#include "robfitcongraph/graph.hpp"

namespace robfitcongraph {

inline double edge_penalty(double size, double gamma, Index p, double least_size = 1.01) {
  return (std::log(std::max(size, least_size)) + 4 * gamma * std::log(static_cast<double>(p))) /
         size;
}

class Penalty {
 public:
  /// `shares` is empty, or holds each pair's size as a multiple of `size`.
  Penalty(double size, double gamma, Index p, const Matrix& shares) : uniform_(shares.size() == 0) {
    typical_ = edge_penalty(size, gamma, p);
    each_.setConstant(p, p, typical_);
    // Below about 3, fewer rows would cost less.
    for (Index k = 0; k < shares.size(); ++k)
      each_(k) = edge_penalty(size * shares(k), gamma, p, 3);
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
