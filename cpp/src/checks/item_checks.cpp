// What makes polychoric correlations unsure.
#include <algorithm>

#include "checks/findings.hpp"
#include "estimators/ordinal.hpp"

namespace robfitcongraph {
namespace {

void add_margins(const Polychoric& items, Findings& findings) {
  constexpr double kFewRows = 5;
  for (Index j = 0; j < items.levels.columns(); ++j) {
    const Vector counts = items.margin(j);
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
      if (std::abs(rho) > 0.98) {
        findings.push_back({"same_item", {j, i}, rho});
      } else if (shape != PairTable::Shape::ordinary) {
        findings.push_back({shape == PairTable::Shape::flat ? "flat_pair" : "empty_cells", {j, i}});
      }
    }
  }
}

}  // namespace

Findings inspect_items(const Estimated& fit) {
  Findings findings;
  add_margins(*fit.polychoric, findings);
  add_pairs(*fit.polychoric, findings);
  Index i, j;
  const Matrix changes = (fit.unconstrained.scatter - fit.polychoric->correlations).cwiseAbs();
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
