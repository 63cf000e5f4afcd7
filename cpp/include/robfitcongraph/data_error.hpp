// What the core throws when the data admit no estimate. Bad arguments are std::invalid_argument.
#pragma once

#include <stdexcept>
#include <utility>

#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

enum class Cause {
  too_few_rows,       ///< No more usable rows than columns; `amount` is their number.
  infinite_value,     ///< A cell is +inf or -inf.
  out_of_range,       ///< A variance overflows or underflows a double.
  constant_column,    ///< Columns take one value each.
  collinear_columns,  ///< A linear relation among the columns holds in every row.
  concentrated_rows,  ///< The share `amount` of the rows lies in a subspace of `dimension`.
  collapsed_scatter,  ///< The scatter became singular, and no such subspace was found.
  unpaired_columns,   ///< Two columns are never observed in the same row.
  large_clique,       ///< The columns are all joined, and need a scatter of rank `dimension`.
  dense_core,         ///< They have so many edges that only that rank is sure to give an estimate.
  collapsed_weights,  ///< Never thrown; it is here for the programs that name it.
  small_penalty,      ///< No positive definite matrix lies within the lasso's penalty, `amount`.
};

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

/// The name of the enumerator.
const char* to_string(Cause cause);

/// Carries facts rather than prose, so that a caller can word them with its own column names.
struct DataError : std::runtime_error {
  DataError(Cause why, Indices where, double how_much = 0, Index subspace = 0, double df = 0)
      : std::runtime_error(to_string(why)),
        cause(why),
        columns(std::move(where)),
        amount(how_much),
        dimension(subspace),
        least_df(df) {}

  Cause cause;
  Indices columns;
  double amount;
  Index dimension;
  double least_df;  ///< For concentrated rows: the df must exceed this.
};

}  // namespace robfitcongraph
