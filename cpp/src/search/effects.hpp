// Choosing the lagged effects of a vector autoregression. docs/methods.md derives it.
#pragma once

#include "robfitcongraph/search.hpp"

namespace robfitcongraph {

/// The regression y = B z + e of each row on the one before it, with every effect estimated.
struct Autoregression {
  Matrix effects;     ///< B
  Matrix predictors;  ///< The scatter of z.
  Matrix noise;       ///< The scatter of e.
};

/// Returns B with exact zeros. It alternates between the least BIC of B, given the network of e,
/// and that of this network, given B. The estimate of B is as precise as that from `size` normal
/// rows.
Matrix select_effects(const Autoregression& full, double size, double gamma,
                      const Execution& execution);

}  // namespace robfitcongraph
