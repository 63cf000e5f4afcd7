#include "studies/bad_cells.hpp"

#include <algorithm>
#include <optional>

#include "estimators/limits.hpp"
#include "robfitcongraph/data_error.hpp"
#include "robfitcongraph/incomplete_rows.hpp"
#include "robfitcongraph/reweight.hpp"
#include "studies/row_review.hpp"

namespace robfitcongraph {
namespace {

/// A table in robust units, with a row in each column of `z`, and the standing of its cells.
class Sheet {
 public:
  explicit Sheet(const DataView& data)
      : margins_(margins_of(data)), z_(data.columns, data.rows), unflagged_(z_.size()) {
    constexpr double kGrossest = 1e100;  // Its square must not overflow.
    for (Index i = 0; i < data.rows; ++i) {
      for (Index j = 0; j < data.columns; ++j) {
        const Margin& margin = margins_[j];
        const double x = data(i, j);
        z_(j, i) = std::clamp((x - margin.median) / margin.spread, -kGrossest, kGrossest);
        unflagged_[i * data.columns + j] = std::isnan(x)        ? Cell::gap
                                           : margin.on_scale(x) ? Cell::trusted
                                                                : Cell::kept;
      }
    }
  }

  const std::vector<Margin>& margins() const { return margins_; }

  /// Whether so many columns have a floor that t weights would discount their other values.
  bool floored() const {
    const auto tied = [](const Margin& margin) { return margin.mostly_tied; };
    return 3 * std::count_if(margins_.begin(), margins_.end(), tied) >= length(margins_);
  }

  /// The cells whose squared score, over that of their row's own scale, is beyond their column's.
  std::vector<BadCell> far_in_margin(const Vector& cutoffs) const {
    std::vector<BadCell> found;
    std::vector<double> sizes;
    for (Index i = 0; i < z_.cols(); ++i) {
      sizes.clear();
      for (double z : z_.col(i)) {
        if (!std::isnan(z)) sizes.push_back(std::abs(z));
      }
      if (sizes.empty()) continue;
      const auto middle = sizes.begin() + (length(sizes) - 1) / 2;
      std::nth_element(sizes.begin(), middle, sizes.end());
      const double scale = std::max(1.4826 * *middle, 1.0);
      for (Index j = 0; j < z_.rows(); ++j) {
        const double score = std::abs(z_(j, i)) / scale;
        const bool far = score * score > cutoffs(j) && std::abs(z_(j, i)) > *middle;
        if (far && unflagged_[i * z_.rows() + j] == Cell::kept)
          found.push_back({i, j, margins_[j].median, score});
      }
    }
    return found;
  }

  /// Fits the cells that are not suspect, judges all by that fit, and repeats. Returns nothing if
  /// the rows are too few. Throws DataError if no estimate exists.
  std::optional<std::vector<BadCell>> far_from_fit(std::vector<BadCell> suspects,
                                                   WeightFunction weight,
                                                   const CellOptions& options,
                                                   const Execution& execution) const {
    constexpr int kRounds = 3;
    // Bad cells that stay in a fit widen it, and then hide others. So the fits leave out more.
    const CellOptions wary{options.df, 0.6 * options.cutoffs, {}};
    const Index p = z_.rows();
    std::vector<Cell> cells = unflagged_;
    for (const BadCell& cell : suspects) cells[cell.row * p + cell.column] = Cell::flagged;
    std::optional<Estimate> estimate;
    for (int round = 0; round < kRounds; ++round) {
      Matrix blanked = z_;
      for (const BadCell& cell : suspects) blanked(cell.column, cell.row) = kNaN;
      const IncompleteRows rows(DataView::of(blanked.transpose()));
      const double n = rows.count(0);
      if (round == 0 && !(n > few_for_search(p) && enough_for_em(rows))) return {};
      estimate = fit(rows, weight, std::move(estimate), execution);

      RowReview review(*estimate, n, weight, round + 1 < kRounds ? wary : options);
      suspects.clear();
      for (Index i = 0; i < z_.cols(); ++i) {
        if (i % 256 == 0) execution.poll();
        review.revise(&z_(0, i), &cells[i * p]);
        for (Index j = 0; j < p; ++j) {
          if (cells[i * p + j] != Cell::flagged) continue;
          const double expected = margins_[j].median + margins_[j].spread * review.expected(j);
          suspects.push_back({i, j, expected, std::sqrt(review.statistic(j))});
        }
      }
    }
    return suspects;
  }

 private:
  static Estimate fit(const IncompleteRows& rows, WeightFunction weight,
                      std::optional<Estimate> start, const Execution& execution) {
    rows.units();  // For its checks. The margins give units that no order of the rows can change.
    const Units units{Vector::Zero(rows.columns()), Vector::Ones(rows.columns())};
    const Equations equations{rows, units, weight, false, {}};
    if (!start) start = starting_estimate(equations, execution);
    Solution solution = reweight(equations, std::move(*start), {1e-4, 300}, execution);
    if (!solution.converged) throw DataError(Cause::collapsed_scatter, {});
    return std::move(solution.estimate);
  }

  std::vector<Margin> margins_;
  Matrix z_;
  std::vector<Cell> unflagged_;
};

}  // namespace

BadCells find_bad_cells(const DataView& data, const CellOptions& options,
                        const Execution& execution) {
  constexpr double kFirstCutoff = 2.2;  // Low, since the fit admits again what is not bad.
  const Index p = data.columns;
  require(p >= 2 && options.df > 0 && options.cutoffs.size() == p &&
              options.marginal_cutoffs.size() == p,
          "there must be two or more columns, two cutoffs for each, and a positive df");
  const Sheet sheet(data);
  const auto suspects = sheet.far_in_margin(Vector::Constant(p, kFirstCutoff * kFirstCutoff));
  for (const CellJudge judge : {CellJudge::t_fit, CellJudge::normal_fit}) {
    if (judge == CellJudge::t_fit && sheet.floored() && std::isfinite(options.df)) continue;
    try {
      const WeightFunction weight(judge == CellJudge::t_fit ? options.df : kInfinity);
      if (auto cells = sheet.far_from_fit(suspects, weight, options, execution))
        return {std::move(*cells), judge, sheet.margins()};
      return {sheet.far_in_margin(options.marginal_cutoffs), CellJudge::margins_few_rows,
              sheet.margins()};
    } catch (const DataError&) {
      // The next judge asks less of the data.
    }
  }
  return {sheet.far_in_margin(options.marginal_cutoffs), CellJudge::margins_no_scatter,
          sheet.margins()};
}

}  // namespace robfitcongraph
