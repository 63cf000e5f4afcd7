// Whether a crowd is a group of its own, or only what skewed columns and rare answers make.
#pragma once

#include "checks/crowd.hpp"

namespace robfitcongraph {

/// The correlation that some rows move most.
struct Effect {
  Index first = 0, second = 0;
  double change = 0;  ///< With them, less without.
};

/// The few columns that best explain how some rows depart.
struct Explanation {
  Indices columns;     ///< At most three, and no more than it takes to explain 70%.
  double share = 0;    ///< That they explain.
  bool local = false;  ///< Whether at most a quarter of the columns explain most of it.
};

struct Verdict {
  bool group = false;
  double evidence = 0;  ///< A log likelihood ratio, less what the search could find by chance.
  Effect effect;
  Explanation explanation;
};

Verdict judge_crowd(const Ground& ground, const Crowd& crowd);

/// Each row's distance along the crowd's basis, in units of the spread of the other rows there.
Eigen::ArrayXd reaches_of(const Crowd& crowd);

/// A forward selection of the whitened `axes`, for whitened departures whose squares sum to 1.
Explanation explain_by_columns(Matrix axes, Matrix departures);

/// Whether rows are only those who gave a rare answer, if these columns explain that share.
bool are_rare_answers(double explained, const std::vector<Margin>& by);

/// The variance of the standardised columns along a whitened direction. It is large
/// for a common factor, on which ordinary rows go far.
double variance_along(const Vector& direction, const Matrix& scatter, const Matrix& whitener);

/// The log likelihood ratio of a Poisson count, if it exceeds what is expected.
double excess_of(double count, double expected);

/// How surely the `rows` thin out between the others and the `members`, as a chi-square. A tail,
/// however long, only gets thinner outwards.
double depth_of_valley(const Eigen::ArrayXd& reaches, const Flags& rows, const Flags& members);

}  // namespace robfitcongraph
