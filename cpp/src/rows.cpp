#include "robfitcongraph/rows.hpp"

namespace robfitcongraph {

Sums& Sums::operator+=(const Sums& other) {
  count += other.count;
  weight += other.weight;
  location_weight += other.location_weight;
  phi += other.phi;
  first += other.first;
  second += other.second;
  informative += other.informative;
  dimension += other.dimension;
  gamma1 += other.gamma1;
  gamma2 += other.gamma2;
  dropped += other.dropped;
  return *this;
}

}  // namespace robfitcongraph
