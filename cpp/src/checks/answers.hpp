// A questionnaire's rows as patterns of answers: who has no symptoms, and who keeps to one answer.
#pragma once

#include "checks/margin.hpp"
#include "checks/selection.hpp"

namespace robfitcongraph {

/// It reads only the columns that are items. The data and the margins must outlive it.
class Answers {
 public:
  Answers(const DataView& data, const std::vector<Margin>& margins);

  /// Whether most columns are items. If not, no row is at a floor, and every spread is 0.
  bool of_items() const { return 2 * length(items_) > data_.columns; }

  /// Whether the usual item has two answers.
  bool binary() const { return steps_ == 1; }

  /// Whether more rows give one answer throughout than honest people would.
  bool has_straight_liners() const { return straight_liners_; }

  /// Which of these rows have next to no symptoms: nearly all their answers are at the floor.
  Flags at_floor(const Indices& rows) const;

  /// The standard deviation of the answers within each row, in steps of the scale.
  Eigen::ArrayXd spreads(const Indices& rows) const;

  /// Their variance, as a share of the most that their mean allows. It is 0 for one answer
  /// throughout, and 1 for a mixture of the scales' ends alone.
  Eigen::ArrayXd variety(const Indices& rows) const;

 private:
  Eigen::ArrayXd positions(Index row) const;
  bool is_on(const Eigen::ArrayXd& floor, Index row, const Eigen::ArrayXd& at) const;
  void find_floors();
  void find_straight_liners(const Flags& on_usual_scale);

  DataView data_;
  const std::vector<Margin>& margins_;
  Indices items_;
  double steps_ = 0;                    // From one end of the usual scale to the other.
  std::vector<Eigen::ArrayXd> floors_;  // Each holds a position, 0 or 1, for every item.
  bool straight_liners_ = false;
};

}  // namespace robfitcongraph
