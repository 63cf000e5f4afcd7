// A crowd is a set of rows whose directions lie near one line or one plane.
#pragma once

#include <optional>

#include "checks/directions.hpp"

namespace robfitcongraph {

/// What makes a row one of a crowd.
struct Membership {
  Matrix basis;            ///< One or two orthonormal directions.
  bool one_sided = false;  ///< Whether only the rows that point along the first can belong.
  double cutoff = 0;       ///< For a row's chi-square.
  double flatness = 0;     ///< A row whose answers have less spread belongs in any direction.

  /// That a row of an elliptical law reaches this chi-square, and the inverse of that.
  double chance(double chi_square) const;
  double cutoff_at(double level) const;
};

struct Crowd {
  Directions directions;  ///< From the fit without the members.
  Flags members;
  Membership rule = {};
  Vector strengths = {};  ///< The members' sums of squared cosines with the basis.

  // Of every row. A member is compared with the basis that the other members would give.
  Eigen::ArrayXd shares = {}, chi_squares = {};
  Flags facing = {};  ///< Whether it is free to join, and on the crowd's side.
};

/// The rows in which crowds are sought.
struct Ground {
  const StandardTable& table;
  Indices rows;
  Directions directions;   ///< From the fit of them all.
  Flags free;              ///< The others are fitted, but join no crowd.
  double level;            ///< The chance that an ordinary row passes for a member.
  Eigen::ArrayXd spreads;  ///< Of the answers within each row.
};

/// The `count` free rows with the highest scores, and any that tie with them.
Flags highest_scores(const Eigen::ArrayXd& scores, const Flags& free, Index count);

/// Refits without the members, takes their k leading directions, and replaces them by the rows that
/// lie along those, until that settles. Returns nothing if they melt away, or near a majority.
std::optional<Crowd> grow_crowd(const Ground& ground, Crowd start, Index k);

/// The root mean square of the columns' skewness, in the rows that are not members.
double skewness_of_rest(const Crowd& crowd);

}  // namespace robfitcongraph
