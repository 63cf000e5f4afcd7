#include "estimators/polychoric.hpp"

#include <algorithm>
#include <initializer_list>
#include <utility>

#include "base/normal.hpp"

namespace robfitcongraph {
namespace {

constexpr double kLargestCorrelation = 0.9999;
constexpr double kLeastProbability = 1e-12;  // Of a cell, which is a difference of four corners.

/// A positive node of Gauss and Legendre's rule, whose mirror image has the same weight.
struct GaussNode {
  double place, weight;
};
constexpr GaussNode kTwoNodes[] = {{0.5773502691896258, 1}};
constexpr GaussNode kEightNodes[] = {{0.1834346424956498, 0.3626837833783620},
                                     {0.5255324099163290, 0.3137066458778873},
                                     {0.7966664774136267, 0.2223810344533745},
                                     {0.9602898564975363, 0.1012285362903763}};

/// The cells' shares of a function of the inner corners that is 0 at the table's rim.
Cells between_corners(const Cells& inner) {
  const Index rows = inner.rows(), columns = inner.cols();
  Cells cells = Cells::Zero(rows + 1, columns + 1);
  for (Index b = 0; b < columns; ++b) {
    for (Index a = 0; a < rows; ++a) {
      cells(a, b) += inner(a, b), cells(a + 1, b + 1) += inner(a, b);
      cells(a + 1, b) -= inner(a, b), cells(a, b + 1) -= inner(a, b);
    }
  }
  return cells;
}

/// Whether two rows are ordered alike by both columns, for the direction 1; or oppositely, for -1.
bool has_ordered_pair(const Cells& counts, double direction) {
  double lowest = kInfinity;  // The least column, times the direction, among the earlier levels.
  for (Index a = 0; a < counts.rows(); ++a) {
    double own = kInfinity;
    for (Index b = 0; b < counts.cols(); ++b) {
      if (counts(a, b) == 0) continue;
      const double place = direction * static_cast<double>(b);
      if (place > lowest) return true;
      own = std::min(own, place);
    }
    lowest = std::min(lowest, own);
  }
  return false;
}

/// What a row in each level of the first column adds to the pair's score, through that column's
/// thresholds. The arrays have a row for each of its levels, or each of its thresholds.
Vector through_thresholds(const Thresholds& own, const Thresholds& other, double rho,
                          const Cells& density, const Cells& scores, const Cells& ratios) {
  const double unexplained = 1 - rho * rho;
  Vector effects = Vector::Zero(own.levels() + 1);
  for (Index a = 0; a + 1 < own.levels(); ++a) {
    // The score's derivative in the threshold h, over the normal density at h.
    const double h = own.at(a);
    double slope = 0, share_before = 0, turn_before = 0;
    for (Index b = 0; b < other.levels(); ++b) {
      double share = 1, turn = 0;
      if (b + 1 < other.levels()) {
        share = normal_share((other.at(b) - rho * h) / std::sqrt(unexplained));
        turn = density(a, b) * (rho * other.at(b) - h) / (unexplained * normal_density(h));
      }
      slope += (ratios(a, b) - ratios(a + 1, b)) * (turn - turn_before) -
               (ratios(a, b) * scores(a, b) - ratios(a + 1, b) * scores(a + 1, b)) *
                   (share - share_before);
      share_before = share, turn_before = turn;
    }
    for (Index level = 0; level < own.levels(); ++level)
      effects(level) += slope * ((level <= a) - own.below(a)) / own.rows;
  }
  return effects;
}

}  // namespace

Thresholds::Thresholds(const Vector& counts)
    : rows(counts.sum()), at(counts.size() - 1), below(at.size()), means(counts.size()) {
  double density_before = 0;
  explained = 0;
  for (Index a = 0; a < counts.size(); ++a) {
    double density = 0;
    if (a < at.size()) {
      below(a) = counts.head(a + 1).sum() / rows;
      at(a) = normal_quantile(counts.head(a + 1).sum(), counts.tail(at.size() - a).sum());
      density = normal_density(at(a));
    }
    means(a) = std::clamp((density_before - density) * rows / counts(a), -40.0, 40.0);
    explained += counts(a) / rows * means(a) * means(a);
    density_before = density;
  }
}

PairTable::PairTable(Cells counts, const Thresholds& first, const Thresholds& second)
    : first_(first), second_(second), counts_(std::move(counts)) {
  const Index rows = first.at.size(), columns = second.at.size();
  half_squares_.resize(rows, columns), products_.resize(rows, columns);
  lower_left_.resize(rows, columns);
  for (Index b = 0; b < columns; ++b) {
    for (Index a = 0; a < rows; ++a) {
      const double h = first.at(a), k = second.at(b);
      half_squares_(a, b) = (h * h + k * k) / 2;
      products_(a, b) = h * k;
      lower_left_(a, b) = first.below(a) * second.below(b);
    }
  }
  const bool rises = has_ordered_pair(counts_, 1), falls = has_ordered_pair(counts_, -1);
  if (rises && falls) return;
  shape_ = rises || falls ? Shape::one_sided : Shape::flat;
  if (shape_ == Shape::one_sided) fill_empty_cells();
}

/// A mixture with the table of independence keeps both margins.
void PairTable::fill_empty_cells() {
  Cells expected(counts_.rows(), counts_.cols());
  const double total = counts_.sum();
  for (Index b = 0; b < counts_.cols(); ++b) {
    for (Index a = 0; a < counts_.rows(); ++a)
      expected(a, b) = counts_.row(a).sum() * counts_.col(b).sum() / total;
  }
  const Cells in_empty = (counts_ == 0).select(expected, 0);
  const double share = std::min(0.5 / in_empty.sum(), 0.5);
  filled_ = share * in_empty;
  counts_ += share * (expected - counts_);
}

/// Plackett's (1954) formula, in the angle: a corner's probability changes by the integral of
/// exp(-(h^2 + k^2 - 2 h k sin t) / (2 cos^2 t)) / 2 pi. Its steps shrink towards the poles.
void PairTable::move_to(double rho) {
  const auto integrate = [&](double to, const auto& nodes) {
    const double middle = (angle_ + to) / 2, half = (to - angle_) / 2;
    for (const auto& [place, weight] : nodes) {
      for (const double side : {-1, 1}) {
        const double sine = std::sin(middle + side * place * half);
        lower_left_ += half * weight / (2 * kPi) *
                       ((sine * products_ - half_squares_) * (1 / (1 - sine * sine))).exp();
      }
    }
    angle_ = to;
  };
  for (const double goal = std::asin(rho); angle_ != goal;) {
    const double longest = (kPi / 2 - std::abs(angle_)) / 3;
    const double to = std::clamp(goal, angle_ - longest, angle_ + longest);
    if (std::abs(to - angle_) < 0.004 * longest) {
      integrate(to, kTwoNodes);
    } else {
      integrate(to, kEightNodes);
    }
  }
}

PairTable::Derivatives PairTable::derivatives_at(double rho) {
  move_to(rho);
  const Index rows = lower_left_.rows(), columns = lower_left_.cols();
  Cells shares = between_corners(lower_left_);
  for (Index a = 0; a < rows; ++a)
    shares(a, columns) += first_.below(a), shares(a + 1, columns) -= first_.below(a);
  for (Index b = 0; b < columns; ++b)
    shares(rows, b) += second_.below(b), shares(rows, b + 1) -= second_.below(b);
  shares(rows, columns) += 1;

  const double gain = 1 / (1 - rho * rho);
  Derivatives found;
  found.density = ((rho * products_ - half_squares_) * gain).exp() * (std::sqrt(gain) / (2 * kPi));
  const Cells slopes = between_corners(found.density);
  const Cells bends =
      between_corners(found.density * gain *
                      (rho + gain * ((1 + rho * rho) * products_ - 2 * rho * half_squares_)));

  // Far from the diagonal, log P is about proportional to 1 / (1 - |rho|).
  const double remote = std::log(kLeastProbability) * rho / (1 - std::abs(rho));
  found.scores = found.ratios = shares;
  found.score = found.observed = found.expected = 0;
  const double total = counts_.sum();
  for (Index k = 0; k < shares.size(); ++k) {
    const double inverse = shares(k) > kLeastProbability ? 1 / shares(k) : 0;
    const double score = found.scores(k) = inverse > 0 ? slopes(k) * inverse : remote;
    found.ratios(k) = counts_(k) * inverse;
    found.score += counts_(k) * score;
    found.observed += inverse > 0 ? counts_(k) * score * score - found.ratios(k) * bends(k)
                                  : counts_(k) * 2 * std::abs(remote) / (1 - std::abs(rho));
    found.expected += total * slopes(k) * slopes(k) * inverse;
  }
  found.observed = std::max({found.observed, 0.3 * found.expected, 1e-300});
  return found;
}

/// Newton's method, kept inside a bracket. It starts from the correlation of the levels' means.
double PairTable::correlation() {
  if (shape_ == Shape::flat) return 0;
  double product = 0;
  for (Index b = 0; b < counts_.cols(); ++b) {
    for (Index a = 0; a < counts_.rows(); ++a)
      product += counts_(a, b) * first_.means(a) * second_.means(b);
  }
  double rho = std::clamp(product / (counts_.sum() * first_.explained * second_.explained + 1e-300),
                          -0.9, 0.9);
  constexpr int kMostSteps = 20;  // Bisection alone takes over after these.
  int steps = 0;
  for (double low = -kLargestCorrelation, high = kLargestCorrelation; high - low > 1e-10;) {
    const Derivatives at = derivatives_at(rho);
    (at.score > 0 ? low : high) = rho;
    const double step = at.score / at.observed;
    // The error that is left is about the square of the step.
    if (std::abs(step) < 1e-5 * (1 - std::abs(rho))) return std::clamp(rho + step, low, high);
    const bool inside = low < rho + step && rho + step < high && ++steps < kMostSteps;
    rho = inside ? rho + step : (low + high) / 2;
  }
  return rho;
}

PairTable::Influence PairTable::influence(double rho) {
  constexpr double kMostUnseen = 0.25, kLargestMove = 1e3;
  const Index rows = counts_.rows(), columns = counts_.cols();
  Influence influence{Cells::Zero(rows + 1, columns + 1), kMostUnseen};
  if (shape_ == Shape::flat) return influence;

  const Derivatives at = derivatives_at(rho);
  const Vector down = through_thresholds(first_, second_, rho, at.density, at.scores, at.ratios);
  const Vector across = through_thresholds(second_, first_, rho, at.density.transpose(),
                                           at.scores.transpose(), at.ratios.transpose());
  double unseen = 0;
  for (Index b = 0; b <= columns; ++b) {
    for (Index a = 0; a <= rows; ++a) {
      const bool both = a < rows && b < columns;
      const double value = ((both ? at.scores(a, b) : 0) + down(a) + across(b)) / at.observed;
      influence.cells(a, b) = std::clamp(value, -kLargestMove, kLargestMove);
      if (both && shape_ == Shape::one_sided) unseen += filled_(a, b) * value * value;
    }
  }
  influence.unseen = std::min(unseen, kMostUnseen);
  return influence;
}

}  // namespace robfitcongraph
