// Directions in which there may be a crowd. `units` holds the rows' directions, one in each column.
#pragma once

#include "checks/crowd.hpp"

namespace robfitcongraph {

constexpr Index kClimbsAtOnce = 16;

/// Climbs the sum of max(u'v, 0)^4 from so many rows, a multiple of `kClimbsAtOnce`. Returns where
/// the climbs end, the highest first, and without those that are near a higher one.
std::vector<Eigen::VectorXf> highest_peaks(const Eigen::MatrixXf& units, Index climbs, int steps);

/// The first principal component of the correlations, whitened, on the side that the rows are
/// skewed towards. A large group shows in that, and in little else.
Eigen::VectorXf principal_direction(const Matrix& scatter, const Matrix& whitener,
                                    const Eigen::MatrixXf& units);

/// For each of several such directions, the twentieth and the fifth of the rows most along it; and
/// two fifths for the principal one.
std::vector<Flags> seed_sets(const Ground& ground);

}  // namespace robfitcongraph
