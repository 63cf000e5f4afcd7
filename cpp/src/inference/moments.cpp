#include "inference/moments.hpp"

#include <utility>

#include "rows/dense_source.hpp"
#include "rows/kernel_residuals.hpp"

namespace robfitcongraph {
namespace {

template <class Scalar>
class MomentWorker : public Workspace<Scalar> {
 public:
  using Workspace<Scalar>::block, Workspace<Scalar>::frequency, Workspace<Scalar>::dimension,
      Workspace<Scalar>::r, Workspace<Scalar>::ahead;

  MomentWorker(const Residuals& residuals, const std::vector<Scalar>& precision, Index rows)
      : Workspace<Scalar>(residuals.precision.rows(), rows),
        sums(block.columns()),
        residuals_(residuals),
        precision_(precision),
        e_(block.columns(), rows) {}

  void measure() {
    PerRow<Scalar> distances;
    block_residuals(precision_, block, e_, distances);
    r = distances.template cast<double>().abs();  // An overflow can have either sign.
  }

  void accumulate(bool survey) {
    const auto p = static_cast<double>(block.columns());
    const PerRow<double> w = residuals_.weight(r, dimension);
    const PerRow<double> phi = survey ? PerRow<double>(frequency * r * w) : PerRow<double>(r * w);
    const PerRow<double> root = survey ? frequency : PerRow<double>(frequency.sqrt());
    const PerRow<double> square = root * w * residuals_.allowance(phi).sqrt();
    sums.radial += (root * r * w).square().sum() / (p * (p + 2));
    sums.allowed += (square * r).square().sum() / (p * (p + 2));

    const PerRow<Scalar> gain = square.sqrt().template cast<Scalar>();
    for_each_column([&](auto e, auto power, Index row) {
      e *= Column::Map(gain.data() + row);
      power = e.square();
    });
    add_products(block, block, sums.squares, ahead);
    for_each_column([](auto e, auto power, Index) { power *= e; });
    add_products(block, e_, sums.cubes, ahead);
  }

  Moments sums;

 private:
  static constexpr Index kRows = Block<Scalar>::kPanelRows;
  using Column = Eigen::Array<Scalar, kRows, 1>;

  /// Visits each variable of each panel. The rows are done with, so `block` holds the powers of e.
  template <class Visit>
  void for_each_column(Visit visit) {
    for (Index j = 0; j < block.columns(); ++j) {
      for (Index k = 0; k < block.panels(); ++k) {
        visit(Column::Map(e_.at(k, j)), Column::Map(block.at(k, j)), k * kRows);
      }
    }
  }

  const Residuals& residuals_;
  const std::vector<Scalar>& precision_;
  Block<Scalar> e_;
};

template <class Scalar>
Moments moments_in(const DenseSource& source, bool survey, const Residuals& residuals,
                   const Execution& execution) {
  const Index n = source.data.rows, p = source.data.columns;
  const auto precision = pack_precision<Scalar>(residuals.precision);
  const auto hire = [&] { return MomentWorker<Scalar>(residuals, precision, n); };
  const auto weigh = [&](MomentWorker<Scalar>& worker, Index first) {
    Index dropped = 0;
    source.read<Scalar>(worker, first, dropped);
    if (dropped > 0) worker.measure();  // Their residuals are still NaN.
    worker.accumulate(survey);
  };
  const auto flops = 2.5 * static_cast<double>(n * row_flops(p));
  return sum_blocks(n, p, 1, paid_for(flops, execution), hire, weigh);
}

}  // namespace

void Moments::take(Moments& other) {
  squares += other.squares;
  cubes += other.cubes;
  other.squares.setZero();
  other.cubes.setZero();
  radial += std::exchange(other.radial, 0);
  allowed += std::exchange(other.allowed, 0);
}

Moments sum_moments(const DataView& data, const double* frequencies, bool survey,
                    const Residuals& residuals, Accuracy accuracy, const Execution& execution) {
  const DenseSource source{data, frequencies, Centring(residuals.units), residuals.weight};
  return accuracy == Accuracy::exact ? moments_in<double>(source, survey, residuals, execution)
                                     : moments_in<float>(source, survey, residuals, execution);
}

}  // namespace robfitcongraph
