#include "robfitcongraph/patterns.hpp"

#include <algorithm>

namespace robfitcongraph {

Matrix pair_shares(const Patterns& patterns) {
  if (patterns.empty()) return {};
  const Index p = patterns.observed.rows();
  Matrix shares = Matrix::Zero(p, p);
  for (Index k = 0; k < patterns.shares.size(); ++k) {
    const Vector held = patterns.observed.col(k).cast<double>();
    for (Index j = 0; j < p; ++j) {
      if (held(j) > 0) shares.col(j) += patterns.shares(k) * held;
    }
  }
  // Where the pair is lacking, EM fills it in from a regression on p columns. A pair that fewer
  // rows have than the others pays for that regression out of those rows.
  const double row = 1 / patterns.effective_n;
  for (double& share : shares.reshaped()) {
    share = std::max(share - static_cast<double>(p) * row * std::max(1 - share, 0.0), row);
  }
  return shares;
}

}  // namespace robfitcongraph
