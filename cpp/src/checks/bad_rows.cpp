#include "checks/bad_rows.hpp"

#include <algorithm>
#include <tuple>

#include "base/parallel.hpp"
#include "checks/seeds.hpp"
#include "robfitcongraph/data_error.hpp"

namespace robfitcongraph {
namespace {

constexpr double kUsualLevel = 0.001;
constexpr Index kFewestForPlane = 8;  // Columns.

struct Judged {
  Crowd crowd;
  Verdict verdict;

  /// A group comes before any other crowd, and then one that could be part of a plane.
  auto rank() const {
    return std::tuple(verdict.group, !verdict.explanation.local, verdict.evidence);
  }
};

Ground ground_of(const StandardTable& table, const Indices& rows, double level) {
  return {table,
          rows,
          Directions(table.values(rows), table.ridge()),
          !table.answers().at_floor(rows),
          level,
          table.answers().spreads(rows)};
}

std::optional<Judged> grow_and_judge(const Ground& ground, Crowd start, Index k) {
  std::optional<Crowd> crowd = grow_crowd(ground, std::move(start), k);
  if (!crowd) return {};
  Verdict verdict = judge_crowd(ground, *crowd);
  return Judged{std::move(*crowd), std::move(verdict)};
}

/// Whether the rows that a plane adds to a line lie far out, and elsewhere.
bool adds_another_group(const Crowd& line, const Crowd& plane) {
  const Flags added = plane.members && !line.members;
  return added.count() >= 10 && quantile_among(line.shares, added, 0.75) < 0.25 &&
         quantile_among(reaches_of(plane), added, 0.5) > 5.5;
}

/// People who give one answer throughout lie on a line that misses the centre, so that their
/// directions span a plane. Returns that, if it is the better account.
Judged widened(const Ground& ground, Judged line) {
  if (ground.directions.columns() < kFewestForPlane || line.crowd.rule.basis.cols() > 1)
    return line;
  const Crowd& crowd = line.crowd;
  const Flags start = highest_scores(crowd.shares, ground.free, 3 * crowd.members.count() / 2);
  std::optional<Judged> plane = grow_and_judge(ground, {crowd.directions, start}, 2);
  if (!plane || !plane->verdict.group) return line;
  const double margin = crowd.rule.one_sided && ground.table.answers().of_items() ? 1.1 : 1;
  const bool better = plane->verdict.evidence > margin * line.verdict.evidence &&
                      !adds_another_group(crowd, plane->crowd);
  return std::move(better || !line.verdict.group ? *plane : line);
}

/// Grows a line from each of the `starts`, and among items a plane from the rows that vary least.
std::optional<Judged> best_group(const Ground& ground, std::vector<Flags> starts,
                                 const Execution& execution) {
  const Index n = ground.directions.rows(), p = ground.directions.columns(), lines = length(starts);
  if (ground.table.answers().of_items() && p >= kFewestForPlane && ground.free.count() >= 10) {
    const Eigen::ArrayXd sameness = -ground.table.answers().variety(ground.rows);
    starts.push_back(highest_scores(sameness, ground.free, std::max<Index>(n / 20, 8)));
  }
  const Execution paid = paid_for(200.0 * double(n * p * p), execution);
  std::vector<std::optional<Judged>> latest(worker_count(length(starts), paid));
  std::optional<Judged> best;
  run_tasks(
      length(starts), paid,
      [&](Index task, int worker, const Execution& alone) {
        alone.poll();
        latest[worker] =
            grow_and_judge(ground, {ground.directions, starts[task]}, task < lines ? 1 : 2);
      },
      [&](int worker) {
        auto& found = latest[worker];
        if (found && (!best || found->rank() > best->rank())) best = std::move(found);
      });
  if (best) best = widened(ground, std::move(*best));
  return best && best->verdict.group ? std::move(best) : std::nullopt;
}

/// Enters some rows, as the latest group sees them.
void enter(const Indices& rows, const Crowd& seen, BadRows& found) {
  const Eigen::ArrayXd distances = seen.directions.distances();
  for (Index i = 0; i < length(rows); ++i) {
    const double score = std::sqrt(seen.chi_squares(i));
    if (seen.members(i)) found.groups.back().rows.push_back(rows[i]);
    if (!seen.members(i) && score < found.scores(rows[i])) continue;
    found.scores(rows[i]) = score;
    found.along(rows[i]) = std::sqrt(distances(i) * seen.shares(i));
    found.across(rows[i]) = std::sqrt(distances(i) * (1 - seen.shares(i)));
  }
}

/// The crowd among rows that took no part in finding it.
Crowd extended(const Crowd& crowd, const StandardTable& table, const Indices& rows) {
  Crowd more{Directions(table.values(rows), crowd.directions), !table.answers().at_floor(rows)};
  const Membership& rule = crowd.rule;
  const Matrix cosines = more.directions.cosines(rule.basis);
  more.shares = more.directions.shares(rule.basis, cosines);
  more.chi_squares = more.directions.chi_squares(more.shares, rule.basis.cols());
  more.members = more.members &&
                 (more.chi_squares >= rule.cutoff || table.answers().spreads(rows) < rule.flatness);
  if (rule.one_sided) more.members = more.members && cosines.row(0).transpose().array() >= 0;
  return more;
}

Indices without(Indices rows, const Indices& gone, Index table_rows) {
  std::vector<bool> is_gone(table_rows);
  for (const Index i : gone) is_gone[i] = true;
  rows.erase(std::remove_if(rows.begin(), rows.end(), [&](Index i) { return is_gone[i]; }),
             rows.end());
  return rows;
}

}  // namespace

BadRows find_bad_rows(const DataView& data, double level, const Execution& execution) {
  constexpr Index kMostGroups = 4, kBlock = 2048;
  require(data.columns > 0 && level > 0 && level < 0.1, "the level must lie between 0 and 0.1");
  const StandardTable table(data);
  Indices rows = table.judged_rows();
  const Vector unknown = Vector::Constant(data.rows, kNaN);
  BadRows found{{},
                table.margins(),
                unknown,
                unknown,
                unknown,
                length(rows),
                table.answers().at_floor(rows).count()};

  while (length(found.groups) < kMostGroups && length(rows) >= fewest_for_groups(data.columns)) {
    const Indices sample = evenly(rows, std::max<Index>(4000, 10 * data.columns));
    const Ground ground = ground_of(table, sample, level);
    const std::optional<Judged> best = best_group(ground, seed_sets(ground), execution);
    if (!best) break;
    const auto& [crowd, verdict] = *best;
    RowGroup& group = found.groups.emplace_back();
    group.effect = verdict.effect;
    if (verdict.explanation.local) group.columns = verdict.explanation.columns;
    enter(sample, crowd, found);

    const Indices others = without(rows, sample, data.rows);
    for (Index first = 0; first < length(others); first += kBlock) {
      execution.poll();
      const auto from = others.begin() + first;
      const Indices block(from, from + std::min(kBlock, length(others) - first));
      enter(block, extended(crowd, table, block), found);
    }
    std::sort(group.rows.begin(), group.rows.end());
    rows = without(std::move(rows), group.rows, data.rows);
  }
  return found;
}

bool holds_group(const DataView& data, std::vector<Flags> suspected) {
  if (data.columns < StandardTable::kFewestValues || data.rows < fewest_for_groups(data.columns))
    return false;
  const StandardTable table(data);
  const Ground ground = ground_of(table, up_to(data.rows), kUsualLevel);
  for (Flags& set : suspected) set = set && ground.free;
  if (best_group(ground, suspected, {})) return true;
  const bool small = data.rows * data.columns * data.columns < 300'000;
  return small && best_group(ground, seed_sets(ground), {});
}

}  // namespace robfitcongraph
