// What makes polychoric correlations unsure.
#include <algorithm>

#include "checks/findings.hpp"
#include "estimators/ordinal.hpp"

namespace robfitcongraph {
namespace {

void add_margins(const Polychoric& items, const Vector& rows, Findings& findings) {
  constexpr double kFewRows = 5;
  for (Index j = 0; j < items.levels.columns(); ++j) {
    const Vector counts = rows.segment(items.levels.first(j), items.levels.count(j));
    if (const double others = counts.sum() - counts.maxCoeff(); others < kFewRows) {
      findings.push_back({"rare_item", {j}, others});
    } else if (items.levels.scales()[j].ranked) {
      findings.push_back({"many_values", {j}});
    } else if (counts.minCoeff() <= 1) {
      findings.push_back({"single_answer", {j}});
    }
  }
}

void add_pairs(const Polychoric& items, Findings& findings) {
  for (Index j = 0; j < items.levels.columns(); ++j) {
    for (Index i = j + 1; i < items.levels.columns(); ++i) {
      const double rho = items.correlations(i, j);
      const PairTable::Shape shape = items.table(i, j).shape();
      if (const double rows = items.cells(i, j).sum(); rows < items.pair_rows / 4) {
        findings.push_back({"thin_pair", {j, i}, rows});
      } else if (std::abs(rho) > 0.98) {
        findings.push_back({"same_item", {j, i}, rho});
      } else if (shape != PairTable::Shape::ordinary) {
        findings.push_back({shape == PairTable::Shape::flat ? "flat_pair" : "empty_cells", {j, i}});
      }
    }
  }
}

/// The rows that have the column `gappy` should be typical in every other column, whose thresholds
/// they share with the rest. This returns how far off they are, in latent standard deviations, if
/// that is beyond chance.
double selection(const Polychoric& items, Index gappy, Index other) {
  const Thresholds& own = items.thresholds[other];
  const Vector counts = other > gappy ? Vector(items.cells(other, gappy).rowwise().sum())
                                      : Vector(items.cells(gappy, other).colwise().sum());
  const double rows = counts.sum(),
               shift = std::abs(counts.dot(own.means)) / (rows * own.explained);
  const double variance = (1 / rows - 1 / own.rows) / own.explained;
  return shift * shift > 25 * variance ? shift : 0;
}

void add_selective_gaps(const Polychoric& items, Findings& findings) {
  constexpr double kLeastShift = 0.1;
  for (Index j = 0; j < items.levels.columns(); ++j) {
    Finding worst{"selective_gaps", {}, 0, 0, kLeastShift};
    for (Index i = 0; i < items.levels.columns() && items.thresholds[j].rows < items.rows; ++i) {
      if (const double shift = i == j ? 0 : selection(items, j, i); shift > worst.size)
        worst.columns = {j, i}, worst.size = shift;
    }
    if (!worst.columns.empty()) findings.push_back(std::move(worst));
  }
}

}  // namespace

Findings inspect_items(const Estimated& fit, const ItemRows* sampled) {
  const Polychoric& items = *fit.polychoric;
  Vector rows = items.counts.diagonal();
  if (sampled) {
    const Vector used =
        (Vector::Map(sampled->frequencies, sampled->data.rows).array() > 0).cast<double>();
    rows = count_answers({sampled->data, used.data(), sampled->incomplete}, items.levels, {})
               .diagonal();
  }
  Findings findings;
  add_margins(items, rows, findings);
  add_pairs(items, findings);
  add_selective_gaps(items, findings);
  Index i, j;
  const Matrix changes = (fit.unconstrained.scatter - items.correlations).cwiseAbs();
  if (const double most = changes.maxCoeff(&i, &j); most > 0)
    findings.push_back({"indefinite", {std::min(i, j), std::max(i, j)}, 0, 0, most});
  return findings;
}

Findings inspect_as_numbers(const DataView& data, const double* frequencies, const Design& design,
                            bool screened, const Execution& execution) {
  const DenseRows complete(data, frequencies);
  const auto needed = static_cast<double>(std::max(4 * data.columns, data.rows / 10));
  if (complete.count(needed + 1) <= needed) return inspect_raw_values(data);
  FitOptions options;
  options.df = kInfinity;
  try {
    const Estimated fit = estimate({complete, nullptr, options, execution});
    Findings findings =
        inspect_rows({data, frequencies, design, fit.unconstrained, fit.distances,
                      WeightFunction(kInfinity), false, fit.invertible, false, screened});
    for (Finding& found : inspect_scatter(fit.unconstrained.scatter, fit.n))
      findings.push_back(std::move(found));
    return findings;
  } catch (const DataError&) {  // A column may be constant in the complete rows.
    return inspect_raw_values(data);
  }
}

}  // namespace robfitcongraph
