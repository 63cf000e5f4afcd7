// Finding the rows that depart from the rest together. docs/methods.md gives the method.
#pragma once

#include "checks/verdict.hpp"
#include "robfitcongraph/execution.hpp"

namespace robfitcongraph {

struct RowGroup {
  Indices rows;
  Effect effect;
  Indices columns;  ///< The few that explain how the rows depart; none if it takes many.
};

struct BadRows {
  std::vector<RowGroup> groups;
  std::vector<Margin> margins;

  /// Each row against the line or plane of its group, or of the group that it comes nearest: the
  /// root of its chi-square, and its whitened distances along that and across it. NaN without one.
  Vector scores, along, across;

  Index judged = 0;    ///< The rows that hold enough values.
  Index at_floor = 0;  ///< Those of them that were spared for having next to no symptoms.
};

/// With fewer rows that can be judged, no group is sought.
inline Index fewest_for_groups(Index p) { return std::max<Index>(40, 3 * p); }

/// NaN marks a gap. `level` is the chance that an ordinary row passes for a member of a group.
/// Throws DataError for a column that is constant or holds an infinite value.
BadRows find_bad_rows(const DataView& data, double level, const Execution& execution);

/// Whether one of these sets of rows grows into a group, which takes a small part of that time. A
/// small table is also searched anew.
bool holds_group(const DataView& data, std::vector<Flags> suspected);

}  // namespace robfitcongraph
