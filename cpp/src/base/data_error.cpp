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
  }
  return "unknown";
}

}  // namespace robfitcongraph
