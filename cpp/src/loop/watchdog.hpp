// When the reweighting loop asks whether an estimate exists at all.
#pragma once

#include "loop/iterate.hpp"
#include "robfitcongraph/reweight.hpp"

namespace robfitcongraph {

struct Progress {
  int passes;
  bool converged;
  bool last;  ///< No more passes are allowed.
};

/// Asking costs several passes, so ordinary data are never asked. `distances` are those of the
/// latest exact pass. Both members throw DataError.
class Watchdog {
 public:
  Watchdog(const Equations& equations, double tol, const Execution& execution)
      : equations_(equations), tol_(tol), execution_(execution) {}

  /// Asks if the loop is slow, or ends in a way that a collapse could explain.
  void review(const Iterate& current, const Vector& distances, Progress progress) const;

  /// For a scatter that has collapsed: throws the most telling cause that can be shown.
  [[noreturn]] void condemn(const Matrix& scatter, const Vector& distances) const;

 private:
  void ask_rows(const Vector& distances) const;

  const Equations& equations_;
  double tol_;
  const Execution& execution_;
};

}  // namespace robfitcongraph
