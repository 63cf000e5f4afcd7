#include "inference/regression_sums.hpp"

#include "inference/cluster_regressions.hpp"
#include "robfitcongraph/dense_rows.hpp"
#include "rows/dense_source.hpp"

namespace robfitcongraph {
namespace {

/// The triangular systems, as the kernel of distances reads them.
template <class Scalar>
struct PackedRegressions {
  PackedRegressions(const Regressions& regressions, const Execution& execution)
      : factor(pack_factor<Scalar>(regressions.factor.lower())),
        inverse(regressions.inverse.transpose().template cast<Scalar>()) {
    for (Index place : regressions.tested) {
      execution.poll();
      each.push_back(regressions.at(place));
      systems.push_back(pack_factor<Scalar>(std::exchange(each.back().lower, {})));
    }
  }

  std::vector<Scalar> factor;
  Eigen::Array<Scalar, Eigen::Dynamic, Eigen::Dynamic> inverse;  ///< A column for each row of L^-1.
  std::vector<NeighbourFit> each;
  std::vector<std::vector<Scalar>> systems;
};

template <class Scalar>
class RegressionWorker : public Workspace<Scalar> {
 public:
  using Workspace<Scalar>::block, Workspace<Scalar>::frequency, Workspace<Scalar>::dimension,
      Workspace<Scalar>::r, Workspace<Scalar>::ahead;

  /// `precision`, in the table's order, is empty unless gaps are to be filled.
  RegressionWorker(const Regressions& regressions, const PackedRegressions<Scalar>& packed,
                   const Matrix& precision, Index rows)
      : Workspace<Scalar>(length(regressions.order), rows),
        sums(block.columns()),
        regressions_(regressions),
        packed_(packed),
        precision_(precision),
        z_(kRows, block.padded_columns() * divide_up(std::min(rows, kBlockRows), kRows)),
        y_(Panel::Zero(kRows, block.padded_columns())),
        u_(y_),
        given_(y_),
        solved_(y_),
        totals_(simd::kLanes<Scalar>, block.columns() * RegressionSums::kKinds) {
    for (Index j : regressions.order) first_panel_.push_back(block.at(0, j));
  }

  void begin(Index rows) {
    Workspace<Scalar>::begin(rows);
    if (precision_.size() > 0) held_.setOnes(block.padded_rows(), block.columns());
  }

  void measure() {
    if (precision_.size() > 0) fill_gaps();
    PerRow<Scalar> squares(block.padded_rows());
    for (Index k = 0; k < block.panels(); ++k) {
      for (Index j = 0; j < block.columns(); ++j, ahead.step()) copy(values(k, j), &y_(0, j));
      solve(packed_.factor, y_, block.columns(), whitened(k).data(), &squares(k * kRows));
    }
    r = squares.template cast<double>();
  }

  void accumulate(bool survey) {
    PerRow<double> w = regressions_.gain * regressions_.weight(r, dimension);
    if (survey) w *= frequency;
    const PerRow<Scalar> gains = w.template cast<Scalar>();
    const PerRow<Scalar> counts =
        (survey ? PerRow<double>(frequency.sign()) : frequency).template cast<Scalar>();
    totals_.setZero();
    for (Index k = 0; k < block.panels(); ++k) add_panel(k, &gains(k * kRows), &counts(k * kRows));
    const Vector totals = totals_.colwise().sum().template cast<double>();
    sums.values += Matrix::Map(totals.data(), block.columns(), RegressionSums::kKinds);
    for (const NeighbourFit& one : packed_.each)
      sums.values(one.place, RegressionSums::kExplained) += one.explained * totals(one.place);
  }

  RegressionSums sums;

 private:
  static constexpr Index kRows = Block<Scalar>::kPanelRows;
  using Column = Eigen::Array<Scalar, kRows, 1>;
  using Panel = Eigen::Array<Scalar, kRows, Eigen::Dynamic>;

  static void copy(const Scalar* from, Scalar* to) {
    for (Index i = 0; i < kRows; i += simd::kLanes<Scalar>)
      simd::store(to + i, simd::load(from + i));
  }

  const Scalar* values(Index panel, Index place) const {
    return first_panel_[place] + panel * Block<Scalar>::kSquare;
  }
  auto whitened(Index panel) {
    return z_.middleCols(panel * block.padded_columns(), block.padded_columns());
  }

  static void solve(const std::vector<Scalar>& system, const Panel& given, Index size,
                    Scalar* solved, Scalar* squares) {
    panel_distances(system.data(), given.data(), Block<Scalar>::kSquare,
                    divide_up(size, simd::kTile) * simd::kTile, solved, squares);
  }

  void add_panel(Index panel, const Scalar* gains, const Scalar* counts) {
    auto z = whitened(panel);
    Column earlier = Column::Zero(), squares, counted;
    Index passed = 0, in_u = 0;
    for (Index t = 0; t < length(packed_.each); ++t, ahead.step()) {
      const NeighbourFit& one = packed_.each[t];
      const Index last = length(one.inputs) - 1;
      for (; passed < one.place; ++passed) earlier += z.col(passed).square();
      if (one.by_others) {
        for (; in_u < one.place; ++in_u) extend_u(in_u, z.col(in_u));
        for (Index c = 0; c < last; ++c) copy(&u_(0, one.inputs[c]), &given_(0, c));
        copy(&z(0, one.place), &given_(0, last));
      } else {
        for (Index c = 0; c <= last; ++c) copy(values(panel, one.inputs[c]), &given_(0, c));
      }
      solve(packed_.systems[t], given_, last + 1, solved_.data(), squares.data());
      if (held_.size() > 0) {
        counted =
            Column::Map(counts) * Column::Map(&held_(panel * kRows, regressions_.order[one.place]));
      }
      add_rows(one, &solved_(0, last), squares.data(), earlier.data(), gains,
               held_.size() > 0 ? counted.data() : counts);
    }
  }

  /// `squares` is the squared length of the system's solution, and `earlier` that of z so far.
  void add_rows(const NeighbourFit& one, const Scalar* residuals, const Scalar* squares,
                const Scalar* earlier, const Scalar* gains, const Scalar* counts) {
    using namespace simd;
    const auto zero = broadcast(Scalar(0)), unit = broadcast(Scalar(1));
    const auto least = broadcast(Scalar(1e-6));
    const auto intercept = broadcast(static_cast<Scalar>(regressions_.intercept));
    auto rows = zero, residual_squares = zero, leverages = zero, products = zero;
    for (Index i = 0; i < kRows; i += kLanes<Scalar>) {
      const auto gain = load(gains + i), count = load(counts + i), all = load(earlier + i);
      const auto e2 = pmul(load(residuals + i), load(residuals + i));
      const auto part = psub(load(squares + i), e2), weighted = pmul(pmul(count, gain), e2);
      const auto added = pmax(pmul(gain, one.by_others ? part : psub(all, part)), zero);
      const auto unexplained = pmax(psub(unit, pmul(gain, padd(all, intercept))), least);  // 1 - h
      rows = padd(rows, count);
      residual_squares = padd(residual_squares, weighted);
      leverages = pmadd(count, added, leverages);
      products = pmadd(weighted, pdiv(added, padd(unexplained, added)), products);
    }
    const auto add = [&](RegressionSums::Kind kind, const auto& sum) {
      Scalar* total = &totals_(0, kind * block.columns() + one.place);
      store(total, padd(load(total), sum));
    };
    add(RegressionSums::kRows, rows);
    add(RegressionSums::kSquares, residual_squares);
    add(RegressionSums::kAdded, leverages);
    add(RegressionSums::kProducts, products);
  }

  /// Takes one more variable, whose whitened values are `z`, among the earlier ones.
  void extend_u(Index place, const Column& z) {
    const auto slopes = packed_.inverse.col(place);
    for (Index l = 0; l < place; ++l) u_.col(l) += slopes(l) * z;
    u_.col(place) = slopes(place) * z;
  }

  void fill_gaps() {
    Vector y(block.columns());
    Indices gaps;
    for (Index i = 0; i < block.rows(); ++i) {
      gaps.clear();
      for (Index j = 0; j < y.size(); ++j) {
        if (!std::isnan(y(j) = block(i, j))) continue;
        gaps.push_back(j);
        y(j) = held_(i, j) = 0;
      }
      if (gaps.empty()) continue;
      Vector pull(length(gaps));
      for (Index c = 0; c < pull.size(); ++c) pull(c) = -precision_.col(gaps[c]).dot(y);
      const Vector means = Cholesky(submatrix(precision_, gaps, gaps)).solve(pull);
      for (Index c = 0; c < pull.size(); ++c) block(i, gaps[c]) = static_cast<Scalar>(means(c));
      dimension(i) -= static_cast<double>(pull.size());
    }
  }

  const Regressions& regressions_;
  const PackedRegressions<Scalar>& packed_;
  const Matrix& precision_;
  std::vector<const Scalar*> first_panel_;  // Of each place in the order.
  Panel z_;                                 // Of the whole block.
  Panel y_, u_, given_, solved_;            // Of the panel in hand.
  Eigen::Array<Scalar, simd::kLanes<Scalar>, Eigen::Dynamic>
      totals_;  // Of the block in hand, lane by lane.
  Eigen::Array<Scalar, Eigen::Dynamic, Eigen::Dynamic> held_;  // 0 at a gap, and else 1.
};

template <class Scalar>
RegressionSums regression_sums_in(const DenseSource& source, bool survey, const Matrix& precision,
                                  const Regressions& regressions, const Execution& execution) {
  const Index n = source.data.rows;
  const PackedRegressions<Scalar> packed(regressions, execution);
  const auto hire = [&] { return RegressionWorker<Scalar>(regressions, packed, precision, n); };
  const auto weigh = [&](RegressionWorker<Scalar>& worker, Index first) {
    Index dropped = 0;
    source.read<Scalar>(worker, first, dropped);
    if (dropped > 0) worker.measure();  // Their whitened values are still NaN.
    worker.accumulate(survey);
  };
  return sum_blocks(n, source.data.columns, 1,
                    paid_for(static_cast<double>(n) * regressions.flops, execution), hire, weigh);
}

}  // namespace

RegressionSums sum_regressions(const DataView& data, const double* frequencies,
                               const Design& design, const Regressions& regressions,
                               const Execution& execution) {
  require(data.columns == length(regressions.order), "the table must have the graph's variables");
  require(frequencies || !design.survey, "a survey needs its weights");
  if (design.clusters) return sum_clusters(data, frequencies, design, regressions, execution);

  Matrix precision;
  if (regressions.gaps) {
    precision.resize(data.columns, data.columns);
    set_symmetric(precision, regressions.order, regressions.order, regressions.factor.inverse());
  }
  // A row of frequency 0 may lie beyond the range of a float.
  const bool rough =
      regressions.rough && !frequencies && DenseRows(data).roughest() != Accuracy::exact;
  const DenseSource source{data, frequencies, Centring(regressions.units), regressions.weight};
  const auto sum = rough ? regression_sums_in<float> : regression_sums_in<double>;
  return sum(source, design.survey, precision, regressions, execution);
}

}  // namespace robfitcongraph
