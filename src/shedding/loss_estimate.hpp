#pragma once

#include <span>
#include <vector>

#include "islanding/model/graph.hpp"
#include "relief/dark_parts.hpp"
#include "shedding/laplacian.hpp"
#include "shedding/linear_grid.hpp"

namespace gridsplit {

/// Estimates the load that securing a split would shed, in a thousandth of the time. It adds up each island's lack of
/// generation, the MW beyond the branches' limits, and the load behind low voltages, all in the linear grid.
class LossEstimate {
 public:
  struct Change {
    int point;
    Label to;
  };

  /// `labels` gives each point's island.
  LossEstimate(const LinearGrid& grid, Labels labels);

  [[nodiscard]] double mw() const { return now_.loss_mw; }

  /// The change of mw() to first order, which takes no power flow. It is seldom more than the true one.
  double predict(std::span<const Change> changes);
  /// Makes the changes if they leave mw() at most `max_mw`. Returns the mw() that they give, or less if they are
  /// refused.
  double try_changes(std::span<const Change> changes, double max_mw);
  /// Shifts generation and shedding within each island towards where they relieve most, and updates the prices that
  /// predict() uses.
  void redispatch();
  /// Takes the dispatch from securing's solution for the present split, and corrects the limits and the losses so that
  /// the estimate agrees with it.
  void learn_from(const Grid& before, const Grid& secured, const DarkParts& dark);

 private:
  struct Flows {
    std::vector<double> surplus_mw;     // By island, with all units at their capacity and the losses as before.
    std::vector<double> added_loss_mw;  // By island.
    std::vector<double> flow_mw;        // By tie.
    std::vector<double> rise_pu;        // By point.
    std::vector<int> overloaded;        // Ties.
    double voltage_loss_mw = 0;
    double loss_mw = 0;
  };

  void factor();
  void relabel(std::span<const Change> changes, bool is_undoing);
  void switch_tie(int index, double sign);
  void solve_flows(Flows& flows, double max_mw);
  void route(Flows& flows);
  void solve_voltages(Flows& flows);
  [[nodiscard]] double overload_loss_mw(const Flows& flows);
  [[nodiscard]] double overload_mw(const Flows& flows, int tie) const;
  [[nodiscard]] double voltage_loss_mw(int point, double rise_pu) const;
  [[nodiscard]] double lack_mw(Label island, double spare_mw) const;
  [[nodiscard]] double share_weight(int point, bool has_surplus) const;
  [[nodiscard]] double toll_mw(int point, Label island) const {
    return island == tolled_island_[point] ? toll_mw_[point] : 0;
  }
  void learn_dispatch(const std::vector<double>& turndown_mw, const std::vector<double>& shed_mw);
  void learn_limits(const Grid& secured, const std::vector<char>& is_comparable);
  void update_prices();
  void shift_shares();

  const LinearGrid* grid_;
  Labels labels_;
  std::vector<double> closed_;  // By tie: 1 or 0.
  std::vector<double> limit_mw_;
  std::vector<double> max_drop_pu_;
  std::vector<double> loss_error_mw_;  // By island.
  // What a point loses for reasons that the linear grid does not show, as long as it is in this island.
  std::vector<double> toll_mw_;
  Labels tolled_island_;
  // What each point injects beyond what its closed ties carried before the split.
  std::vector<double> unrouted_mw_;
  std::vector<double> unrouted_mvar_;
  // An island's surplus is taken off its units, and its deficit off its loads, in proportion to these.
  std::vector<double> turndown_share_;
  std::vector<double> shed_share_;
  Laplacian angles_;
  Laplacian voltages_;
  Flows now_;
  Flows trial_;
  // By point: what the loss gains for a MW more there, which the island's units or loads take up.
  std::vector<double> price_;
  std::vector<double> shed_price_;
  double shift_step_ = 1;

  std::vector<double> angle_rad_;
  std::vector<double> net_overload_mw_;
  std::vector<Label> new_label_;
  std::vector<Change> taken_back_;
  std::vector<int> switched_;
};

}  // namespace gridsplit
