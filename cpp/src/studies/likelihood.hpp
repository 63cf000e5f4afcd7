// The t likelihood at one df, maximised over the location and the scatter.
#pragma once

#include <optional>

#include "robfitcongraph/rows.hpp"

namespace robfitcongraph {

struct ProfilePoint {
  /// -2 times the log likelihood, without the term that depends on df and the row's size alone.
  double misfit;
  Estimate estimate;  ///< In the rows' robust units: a start for a df close by.
  bool converged;
};

ProfilePoint profile_point(const Rows& rows, double df, std::optional<Estimate> start,
                           const Stopping& stopping, const Execution& execution);

}  // namespace robfitcongraph
