// How long the steps of a run of sweeps are, and when it ends.
#pragma once

#include <algorithm>

#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

class Pace {
 public:
  /// The over-relaxation of the next sweep.
  double stretch() const { return stretch_; }

  /// Takes note of a sweep's largest change. Returns whether all later ones add up to less than
  /// `tol`, or rounding alone, whose size is `noise`, could have caused it.
  bool settles(double change, double tol, double noise) {
    const double rate = change > 0 ? change / previous_ : 0;
    previous_ = change;
    // Young's rule: from the rate at this stretch, the rate of plain sweeps, and from that the best
    // stretch.
    if (++sweeps_ % 3 == 0 && rate > std::max(0.3, stretch_ - 1) && rate < 1) {
      const double plain = std::pow((rate + stretch_ - 1) / stretch_, 2) / rate;
      stretch_ = std::min(2 / (1 + std::sqrt(1 - plain)), kLongestStretch);
    }
    // Changes that fall at this rate add up to change / (1 - rate).
    return change <= std::max(tol * (1 - rate), noise);
  }

  /// For when W has moved by other means, so that the next change shows no rate.
  void interrupt() { previous_ = kNaN; }

 private:
  static constexpr double kLongestStretch = 1.8;

  double previous_ = kInfinity, stretch_ = 1;
  int sweeps_ = 0;
};

}  // namespace robfitcongraph
