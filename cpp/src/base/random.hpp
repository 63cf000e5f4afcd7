// Random numbers that are the same with every C++ library.
#pragma once

#include <random>

#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

/// The standard fixes this generator's numbers, but not those of its distributions. So that a seed
/// gives the same results with every library, none of them is used.
using Random = std::mt19937_64;

/// One of 0, ..., size - 1. Its bias is below size / 2^64.
inline Index draw_below(Index size, Random& random) {
  return static_cast<Index>(random() % static_cast<std::uint64_t>(size));
}

}  // namespace robfitcongraph
