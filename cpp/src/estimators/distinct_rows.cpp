#include "estimators/distinct_rows.hpp"

#include <algorithm>
#include <map>

#include "robfitcongraph/data_error.hpp"

namespace robfitcongraph {

DistinctRows::DistinctRows(const DataView& table, const Equations& equations)
    : place_of_row(table.rows, -1) {
  constexpr double kGap = kInfinity;
  const double farthest = equations.weight.normal() ? 1e300 : 1e100;
  const auto& [origin, scale] = equations.units;
  const double* given = equations.rows.frequencies();
  std::map<std::vector<double>, Index> places;
  std::vector<double> row(table.columns), counts;
  for (const bool counted : {true, false}) {
    for (Index i = 0; i < table.rows; ++i) {
      const double frequency = given ? given[i] : 1;
      if ((frequency > 0) != counted) continue;
      Index gaps = 0;
      for (Index j = 0; j < table.columns; ++j) {
        const double x = table(i, j);
        if (std::isinf(x)) throw DataError(Cause::infinite_value, {j});
        gaps += std::isnan(x);
        row[j] = std::isnan(x) ? kGap : std::clamp((x - origin(j)) / scale(j), -farthest, farthest);
      }
      if (gaps >= (equations.rows.patterns() ? table.columns : 1)) continue;
      const Index place = place_of_row[i] = places.try_emplace(row, places.size()).first->second;
      if (counted) counts.resize(places.size()), counts[place] += frequency;
    }
  }
  values.resize(table.columns, static_cast<Index>(places.size()));
  for (const auto& [cells, place] : places)
    values.col(place) = Eigen::ArrayXd::Map(cells.data(), table.columns);
  held = (values != kGap).cast<double>();
  values = (values != kGap).select(values, 0);
  sizes = held.colwise().sum();
  frequencies = Eigen::ArrayXd::Map(counts.data(), length(counts));
}

}  // namespace robfitcongraph
