// Finding the cells that do not fit the rest of their rows. docs/methods.md gives the method.
#pragma once

#include "checks/margin.hpp"
#include "robfitcongraph/execution.hpp"
#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

struct CellOptions {
  double df;

  /// For k from 1 to p, at k - 1: what a cell's F must exceed among k values of its row.
  Vector cutoffs;

  /// For each column, what the square of a score must exceed if the margins alone decide.
  Vector marginal_cutoffs;
};

struct BadCell {
  Index row, column;
  double expected;
  double score;  ///< The root of its F.
};

/// What judged the cells.
enum class CellJudge {
  t_fit,
  normal_fit,         ///< There are too many ties for t weights.
  margins_few_rows,   ///< The rows are too few for a scatter.
  margins_no_scatter  ///< None exists, as when the columns are linearly dependent.
};

struct BadCells {
  std::vector<BadCell> cells;  ///< Row by row.
  CellJudge judge;
  std::vector<Margin> margins;
};

/// NaN marks a gap. Throws DataError for a column that is constant or holds an infinite value.
BadCells find_bad_cells(const DataView& data, const CellOptions& options,
                        const Execution& execution);

}  // namespace robfitcongraph
