// From Python's values to the core's. _base/binding.py defines the records that are read here.
#pragma once

#include <pybind11/eigen.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <optional>
#include <string>
#include <unordered_map>

#include "checks/findings.hpp"
#include "inference/variances.hpp"

namespace robfitcongraph::bindings {

namespace py = pybind11;
using namespace pybind11::literals;

/// A literal as Python's string. Making and hashing them anew would be a tenth of a small fit. They
/// are never freed, and the GIL guards them.
inline py::handle interned(const char* literal) {
  static std::unordered_map<const char*, py::handle> known;
  py::handle& text = known[literal];
  if (!text && !(text = PyUnicode_InternFromString(literal))) throw py::error_already_set();
  return text;
}

/// A dict of these named values, made more quickly than by pybind11's own.
template <class... Named>
py::dict record_of(const Named&... fields) {
  py::dict record;
  ((record[interned(fields.name)] = fields.value), ...);
  return record;
}

/// A field of a record. It needs the GIL.
template <class T>
T field(const py::handle& record, const char* name) {
  try {
    if (const py::object value = py::getattr(record, interned(name), py::handle()))
      return value.cast<T>();
  } catch (const py::cast_error&) {
  }
  throw py::type_error(std::string("the field ") + name + " is missing, or of the wrong type");
}

/// Float64 in any layout, never copied.
using Table = py::array_t<double, 0>;

inline DataView view_of(const Table& table) {
  constexpr py::ssize_t kSize = sizeof(double);
  require(table.ndim() == 2, "the table must have two dimensions");
  const auto steps = [&](int axis) { return table.shape(axis) > 1 ? table.strides(axis) : 0; };
  const bool aligned =
      (reinterpret_cast<py::ssize_t>(table.data()) | steps(0) | steps(1)) % kSize == 0;
  require(aligned, "the table must be aligned");
  return {table.data(), table.shape(0), table.shape(1), table.strides(0) / kSize,
          table.strides(1) / kSize};
}

/// A `Rows` record. It keeps alive the arrays that its views point into.
class GivenRows {
  template <class T>
  using Column = std::optional<py::array_t<T, py::array::c_style | py::array::forcecast>>;
  Table table_;
  Column<double> frequencies_;
  Column<Index> clusters_;

  template <class T>
  const T* values_of(const Column<T>& column) const {
    require(!column || column->size() == data.rows, "there must be one value for each row");
    return column ? column->data() : nullptr;
  }

 public:
  explicit GivenRows(const py::handle& rows)
      : table_(field<Table>(rows, "table")),
        frequencies_(field<Column<double>>(rows, "frequencies")),
        clusters_(field<Column<Index>>(rows, "clusters")),
        data(view_of(table_)),
        frequencies(values_of(frequencies_)),
        design{field<bool>(rows, "survey"), values_of(clusters_),
               field<std::optional<double>>(rows, "worth")},
        incomplete(field<bool>(rows, "incomplete")) {
    if (!frequencies) return;
    const auto values = Eigen::ArrayXd::Map(frequencies, data.rows);
    require((values >= 0).all() && std::isfinite(values.sum()),
            "frequencies must be finite, 0 or more");
  }

  DataView data;
  const double* frequencies;
  Design design;
  bool incomplete;
};

inline FitOptions fit_options_of(const py::handle& record) {
  FitOptions options;
  options.df = field<double>(record, "df");
  options.direct = field<bool>(record, "direct");
  options.center = field<std::optional<Vector>>(record, "center");
  options.median_distance = field<std::optional<double>>(record, "median_distance");
  options.stopping = {field<double>(record, "tol"), field<int>(record, "max_iter")};
  options.ordinal = field<bool>(record, "ordinal");
  return options;
}

/// The graph of a matrix that must be p x p.
inline Graph graph_of(Mask adjacency, Index p) {
  require(p > 0 && adjacency.rows() == p, "the graph must have one vertex for each variable");
  return Graph(std::move(adjacency));
}

inline Index side_of(const Matrix& scatter) {
  require(scatter.rows() == scatter.cols(), "the scatter matrix must be square");
  return scatter.rows();
}

/// From a `Patterns` record, or None.
inline Patterns patterns_of(const py::handle& record, Index p, double effective_n = 0) {
  if (record.is_none()) return {};
  Patterns patterns{field<Mask>(record, "observed"), field<Vector>(record, "shares"), effective_n};
  require(patterns.observed.rows() == p && patterns.observed.cols() == patterns.shares.size(),
          "each pattern must have a share, and a flag for each variable");
  return patterns;
}

/// One member of each record, as an array.
template <class Record, class T>
py::array_t<T> column_of(const std::vector<Record>& records, T Record::* member) {
  py::array_t<T> values(length(records));
  for (Index k = 0; k < length(records); ++k) values.mutable_data()[k] = records[k].*member;
  return values;
}

py::object to_python(const DataError& error);
py::list to_list(const Findings& findings);
py::dict to_dict(Estimated fit, const Findings& findings, Variances variances = {});

void bind_blocks(py::module_& module);
void bind_diagnostics(py::module_& module);
void bind_fit(py::module_& module);
void bind_inference(py::module_& module);
void bind_lasso(py::module_& module);
void bind_ordinal(py::module_& module);
void bind_regression(py::module_& module);
void bind_search(py::module_& module);

}  // namespace robfitcongraph::bindings
