#include "robfitcongraph/data_error.hpp"

namespace robfitcongraph {

const char* to_string(Cause cause) {
  switch (cause) {
    case Cause::too_few_rows: return "too_few_rows";
    case Cause::infinite_value: return "infinite_value";
    case Cause::out_of_range: return "out_of_range";
    case Cause::constant_column: return "constant_column";
    case Cause::collinear_columns: return "collinear_columns";
    case Cause::concentrated_rows: return "concentrated_rows";
    case Cause::collapsed_scatter: return "collapsed_scatter";
    case Cause::unpaired_columns: return "unpaired_columns";
    case Cause::large_clique: return "large_clique";
    case Cause::dense_core: return "dense_core";
    case Cause::collapsed_weights: return "collapsed_weights";
    case Cause::small_penalty: return "small_penalty";
  }
  return "unknown";
}

}  // namespace robfitcongraph
