// Between Python's values and the core's.
#pragma once

#include <pybind11/eigen.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <chrono>
#include <optional>

#include "robfitcongraph/fit.hpp"

namespace robfitcongraph::bindings {

namespace py = pybind11;
using namespace pybind11::literals;

/// Float64 in any layout, never copied.
using Table = py::array_t<double, 0>;
using Frequencies = std::optional<py::array_t<double, py::array::c_style | py::array::forcecast>>;

inline void require(bool condition, const char* message) {
  if (!condition) throw py::value_error(message);
}

inline DataView view_of(const Table& table) {
  constexpr py::ssize_t kSize = sizeof(double);
  require(table.ndim() == 2, "the table must have two dimensions");
  require(table.attr("flags").attr("aligned").cast<bool>(), "the table must be aligned");
  return {table.data(), table.shape(0), table.shape(1), table.strides(0) / kSize,
          table.strides(1) / kSize};
}

inline const double* frequencies_of(const Frequencies& frequencies, const DataView& data) {
  if (!frequencies) return nullptr;
  require(frequencies->size() == data.rows, "there must be one frequency for each row");
  const auto values = Eigen::ArrayXd::Map(frequencies->data(), data.rows);
  require((values >= 0).all() && std::isfinite(values.sum()),
          "frequencies must be finite, 0 or more");
  return values.data();
}

/// Takes the GIL a few times a second, to let Python raise KeyboardInterrupt.
inline Execution interruptible(int threads) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds kInterval(50);
  return {threads, [kInterval, due = Clock::now() + kInterval]() mutable {
            if (Clock::now() < due) return;
            const py::gil_scoped_acquire gil;
            if (PyErr_CheckSignals() != 0) throw py::error_already_set();
            due = Clock::now() + kInterval;
          }};
}

template <class Function>
auto without_gil(Function function) {
  const py::gil_scoped_release released;
  return function();
}

void bind_fit(py::module_& module);

}  // namespace robfitcongraph::bindings
