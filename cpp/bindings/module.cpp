// One build of the core as a Python module. _base/core.pyi describes what it offers.
//
// It registers no classes: results are dicts, so they pickle, and two builds can be loaded
// together.
#include <string>

#include "convert.hpp"

namespace robfitcongraph::bindings {

static py::handle data_error;  // Python's class, which is never freed.

py::object to_python(const DataError& error) {
  return data_error("cause"_a = to_string(error.cause), "columns"_a = error.columns,
                    "amount"_a = error.amount, "dimension"_a = error.dimension,
                    "least_df"_a = error.least_df);
}

}  // namespace robfitcongraph::bindings

PYBIND11_MODULE(MODULE_NAME, module) {
  using namespace robfitcongraph;
  using namespace robfitcongraph::bindings;

  module.attr("compiler") = ROBFITCONGRAPH_COMPILER;
  module.attr("eigen_version") =
      py::str("{}.{}.{}").format(EIGEN_WORLD_VERSION, EIGEN_MAJOR_VERSION, EIGEN_MINOR_VERSION);
  module.attr("vector_bytes") = EIGEN_MAX_STATIC_ALIGN_BYTES;

  data_error =
      py::object(py::module_::import("robfitcongraph._base.binding").attr("DataError")).release();
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      std::rethrow_exception(thrown);
    } catch (const DataError& error) {
      py::set_error(data_error, to_python(error));
    }
  });

  bind_blocks(module);
  bind_diagnostics(module);
  bind_fit(module);
  bind_inference(module);
  bind_lasso(module);
  bind_ordinal(module);
  bind_regression(module);
  bind_search(module);
}
