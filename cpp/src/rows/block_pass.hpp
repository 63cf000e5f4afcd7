// One pass over rows in memory: cut them into blocks, weigh each block, and add up in order.
#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "base/parallel.hpp"
#include "rows/kernel_distances.hpp"
#include "rows/kernel_load.hpp"
#include "rows/kernel_moments.hpp"

namespace robfitcongraph {

/// A block of rows, and what every kind of pass knows about each of them.
template <class Scalar>
struct Workspace {
  Workspace(Index p, Index rows) : block(p, rows) {}

  /// Makes ready for this many rows, each complete and of frequency 1.
  void begin(Index rows) {
    block.resize(rows);
    frequency.setZero(block.padded_rows());
    frequency.head(rows).setOnes();
    dimension.setConstant(block.padded_rows(), static_cast<double>(block.columns()));
  }

  Block<Scalar> block;
  PerRow<double> frequency, dimension, r;
  ReadAhead ahead;
};

/// One thread's share of a pass of the loop. A kind of rows fills `block`, calls `measure`, mends
/// what it must, and calls `accumulate`.
template <class Scalar>
class BlockWorker : public Workspace<Scalar> {
 public:
  using Workspace<Scalar>::block, Workspace<Scalar>::frequency, Workspace<Scalar>::dimension,
      Workspace<Scalar>::r, Workspace<Scalar>::ahead;

  BlockWorker(const Pass& pass, const std::vector<Scalar>& factor, Index rows)
      : Workspace<Scalar>(pass.location.size(), rows),
        sums(pass.location.size(), pass.diagonal),
        weight_(pass.weight),
        factor_(factor),
        scratch_(block.padded_columns() * block.kPanelRows) {
    if (std::is_same_v<Scalar, double> && pass.rough_scatter) rough_.emplace(block.columns(), rows);
  }

  void measure() {
    PerRow<Scalar> squares;
    block_distances(factor_, block, scratch_.data(), squares);
    r = squares.template cast<double>();
  }

  void accumulate() {
    const PerRow<double> w = weight_(r, dimension), phi = r * w, counted = frequency * w;
    const PerRow<double> u = weight_.tyler() ? PerRow<double>(frequency * w.sqrt()) : counted;
    sums.count += frequency.sum();
    sums.weight += counted.sum();
    sums.location_weight += u.sum();
    sums.phi += (frequency * phi).sum();

    if constexpr (std::is_same_v<Scalar, double>) {  // Only an exact pass's are ever read.
      const PerRow<double> informative = frequency * (dimension - 1).min(1.0);
      sums.informative += informative.sum();
      sums.dimension += (informative * dimension).sum();
      sums.gamma1 += (informative * phi.square() / (dimension * (dimension + 2))).sum();
      sums.gamma2 += (informative * weight_.slope(phi, w, dimension) / dimension).sum();
    }

    const PerRow<Scalar> location_weight = u.template cast<Scalar>();
    const PerRow<Scalar> root_w = counted.template cast<Scalar>().sqrt();
    const auto add_moments = [&](auto& weighted) {
      add_first_moment(block, location_weight.data(), root_w.data(), sums.first, weighted);
      if (sums.second.cols() == 1) return add_squares(weighted, sums.second);
      add_products(weighted, weighted, sums.second, ahead);
    };
    if (!rough_) return add_moments(block);
    rough_->resize(block.rows());
    add_moments(*rough_);
  }

  Sums sums;

 private:
  WeightFunction weight_;
  const std::vector<Scalar>& factor_;
  Eigen::Array<Scalar, Eigen::Dynamic, 1> scratch_;
  std::optional<Block<float>> rough_;  // The weighted rows, if their products may be rough.
};

/// What a row costs, with an allowance for loading and weighing it.
inline Index row_flops(Index p) { return 2 * (p + 8) * (p + 8); }

/// Blocks per task: enough arithmetic to pay for handing it out, and for adding up its p^2 sums.
/// It depends on the shape alone, which is why the number of threads cannot change a result.
inline Index blocks_per_task(Index p) {
  constexpr Index kTaskFlops = 6'000'000;
  return std::max<Index>(p > 200 ? 2 : 1, divide_up(kTaskFlops, kBlockRows * row_flops(p)));
}

/// Calls `weigh(worker, first_row)` for every `stride`-th block of n rows of p values, and adds up
/// the workers' `sums`. `hire()` makes a worker.
template <class Hire, class Weigh>
auto sum_blocks(Index n, Index p, Index stride, const Execution& execution, Hire hire,
                Weigh weigh) {
  using Worker = decltype(hire());
  const Index step = stride * kBlockRows;
  const Index span = blocks_per_task(p) * step, tasks = divide_up(n, span);
  const auto run = [&](Worker& worker, Index task) {
    for (Index first = task * span; first < std::min(n, (task + 1) * span); first += step) {
      worker.begin(std::min(kBlockRows, n - first));
      weigh(worker, first);
    }
  };

  if (tasks <= 1) {
    Worker worker = hire();
    run(worker, 0);
    return std::move(worker.sums);
  }
  std::vector<std::unique_ptr<Worker>> workers(worker_count(tasks, execution));
  workers[0].reset(new Worker(hire()));
  auto total = workers[0]->sums;
  run_tasks(
      tasks, execution,
      [&](Index task, int k, const Execution&) {
        if (!workers[k]) workers[k].reset(new Worker(hire()));
        run(*workers[k], task);
      },
      [&](int k) { total.take(workers[k]->sums); });
  return total;
}

/// `sum_blocks`, for a pass of the reweighting loop.
template <class Scalar, class Weigh>
Sums weigh_blocks(const Pass& pass, Index n, Index stride, const Execution& execution,
                  Weigh weigh) {
  const auto factor = pass.factor ? pack_factor<Scalar>(*pass.factor) : std::vector<Scalar>();
  const auto hire = [&] { return BlockWorker<Scalar>(pass, factor, n); };
  return sum_blocks(n, pass.location.size(), stride, execution, hire, weigh);
}

}  // namespace robfitcongraph
