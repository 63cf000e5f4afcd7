// The lagged effects in one or several people's series. docs/methods.md gives the reasons.
#pragma once

#include "base/least_squares.hpp"
#include "robfitcongraph/fit.hpp"

namespace robfitcongraph {

/// Where each pair of rows stands. The pairs are sorted by person, and then in time.
struct Timeline {
  Indices people;  ///< From 0 up.
  Indices runs;    ///< Each night, and each new person, raises it.
  Indices steps;   ///< The beep of the later row, counted on. A night is one step.
  Indices phases;  ///< Its beep within the day, or its wave, from 0 up. All 0 if none recurs.
  Vector times;    ///< Of the later row, for a trend.
};

/// Either trend comes with a mean for each phase.
enum class Trend { none, common, own };

struct TemporalOptions {
  FitOptions fit;
  bool centred;    ///< Whether each person has a mean, and not all one.
  bool clustered;  ///< Whether people, and not stretches of time, are the independent units.
  Trend trend;
  bool select;
  double gamma;
};

struct Temporal {
  Matrix effects;       ///< In the units of the data.
  Matrix variances;     ///< Of the effects, were all estimated.
  double dof;           ///< Student's, for those.
  bool classical;       ///< Whether they are those of least squares, and not the jackknife's.
  double noise_factor;  ///< How much their error raises the variances of the residuals' network.
  double size;          ///< The effects are as precise as those of so many normal pairs.

  Vector spreads;          ///< Of the centred variables.
  Vector explained;        ///< The share of each one's scatter that the effects explain.
  Vector autocorrelation;  ///< Of each.

  /// The share of each one's scatter that a common trend explains, people's own, and the phases.
  Vector common_trend, own_trends, rhythm;

  Matrix residuals;    ///< NaN for a pair that its centring fits exactly.
  Vector distances;    ///< Of the pairs, from their joint estimate.
  double spent;        ///< The coefficients of a column's centring.
  double uncorrected;  ///< What another step against the bias from the means would change B by.
  bool converged;
};

/// `pairs` has the p columns of the earlier rows, then those of the later ones, and no gaps.
Temporal fit_temporal(const DataView& pairs, const Timeline& timeline,
                      const TemporalOptions& options, const Execution& execution);

}  // namespace robfitcongraph
