// Between Python's values and the core's.
#pragma once

#include <pybind11/eigen.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <chrono>
#include <optional>
#include <tuple>

#include "robfitcongraph/fit.hpp"
#include "robfitcongraph/resampling.hpp"

namespace robfitcongraph::bindings {

namespace py = pybind11;
using namespace pybind11::literals;

/// Float64 in any layout, never copied.
using Table = py::array_t<double, 0>;
using Frequencies = std::optional<py::array_t<double, py::array::c_style | py::array::forcecast>>;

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

/// df, direct, center, median_distance, tol, max_iter.
using Options = std::tuple<double, bool, std::optional<Vector>, std::optional<double>, double, int>;

inline FitOptions options_of(const Options& options) {
  const auto& [df, direct, center, median_distance, tol, max_iter] = options;
  return {df, direct, center, median_distance, {tol, max_iter}};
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

/// Takes the GIL a few times a second, to let Python raise KeyboardInterrupt, and to call `report`.
inline Execution interruptible(int threads, std::function<void()> report = {}) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds kInterval(50);
  return {threads, [kInterval, report, due = Clock::now() + kInterval]() mutable {
            if (Clock::now() < due) return;
            const py::gil_scoped_acquire gil;
            if (PyErr_CheckSignals() != 0) throw py::error_already_set();
            if (report) report();
            due = Clock::now() + kInterval;
          }};
}

using Seeds = std::vector<std::uint64_t>;

/// A run of resamples that tells `progress` how many have ended.
struct WatchedRun {
  WatchedRun(Seeds seeds, const py::function& progress, int threads)
      : resampling{std::move(seeds), &done},
        execution(interruptible(threads, [this, &progress] { progress(done.load()); })) {}

  std::atomic<Index> done{0};
  Resampling resampling;
  Execution execution;
};

template <class Function>
auto without_gil(Function function) {
  const py::gil_scoped_release released;
  return function();
}

py::dict to_dict(Fit fit);

void bind_blocks(py::module_& module);
void bind_fit(py::module_& module);
void bind_inference(py::module_& module);
void bind_search(py::module_& module);

}  // namespace robfitcongraph::bindings
