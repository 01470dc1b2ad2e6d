#pragma once

#include <algorithm>
#include <cmath>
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

  /// Makes the changes if they leave mw() at most `max_mw`. Returns the mw() that they give or, if they are refused, a
  /// part of it that is above `max_mw`.
  double try_changes(std::span<const Change> changes, double max_mw);

  /// The change of mw() to first order, which takes no power flow. It is seldom more than the true one.
  double predict(std::span<const Change> changes);
  /// Shifts generation and shedding within each island towards where they relieve most, and updates the prices that
  /// predict() uses.
  void redispatch();

  /// Takes the dispatch from securing's solution for the present split, and corrects the limits and the losses so that
  /// the estimate agrees with it.
  void learn_from(const Grid& before, const Grid& secured, const DarkParts& dark);

 private:
  // In a mesh, only part of what is shed comes off the overloaded branch.
  static constexpr double shed_per_overload_mw = 1.3;
  // Overloads in a row are relieved together, so that each counts by itself with only this share.
  static constexpr double own_share_of_overload = 0.2;
  // Losses and imbalance shed nothing where there is reserve. They count a little, as they take orders.
  static constexpr double cost_of_added_loss = 0.05;
  static constexpr double cost_of_imbalance = 0.01;
  // Units first give up their reserve, and this share of their whole range with it.
  static constexpr double first_turndown_share = 0.03;

  struct Flows {
    std::vector<double> added_loss_mw;  // By island.
    std::vector<double> flow_mw;        // By tie.
    std::vector<double> rise_pu;        // By point.
    std::vector<int> overloaded;        // Ties.
    double loss_mw = 0;
  };

  struct IslandSums {
    double surplus_mw = 0;  // With all units at their capacity, and the losses as before the split.
    double reserve_mw = 0;
    double turndown_share = 0;
    double shed_share = 0;
    double toll_mw = 0;
    double turndown_mw_per_share = 0;
    double shed_mw_per_share = 0;
  };

  // What an island takes over in a move.
  struct Intake {
    double taken_mw = 0;
    double given_mw = 0;
    double susceptance = 0;  // Of the ties that close to it.
    double priced_susceptance = 0;
    double limit_mw = 0;
  };

  void count(int point, double sign);
  void count_afresh();
  void factor();
  void switch_tie(int index, double sign);
  void solve_flows(Flows& flows, double max_mw);
  void route(Flows& flows);
  void solve_voltages(Flows& flows);
  void net_overloads(const Flows& flows);
  [[nodiscard]] double overload_loss_mw(const Flows& flows);
  [[nodiscard]] double voltage_loss_mw(int point, double rise_pu) const;
  [[nodiscard]] double balance_loss_mw(Label island, double added_demand_mw) const;
  [[nodiscard]] double overload_mw(const Flows& flows, int tie) const {
    return std::max(std::abs(flows.flow_mw[tie]) - limit_mw_[tie], 0.0);
  }
  [[nodiscard]] double toll_mw(int point, Label island) const {
    return island == tolled_island_[point] ? toll_mw_[point] : 0;
  }

  double predict_at(Change change);
  void price_ties(const std::vector<double>& mvar_prices);
  void update_prices();
  void shift_shares();

  void learn_dispatch(std::vector<double>& shares, const std::vector<double>& amounts_mw) const;
  void learn_limits(const Grid& secured, const std::vector<char>& is_comparable);
  void learn_tolls(const std::vector<double>& lost_mw);

  const LinearGrid* grid_;
  Labels labels_;
  std::vector<double> closed_;  // By tie: 1 or 0.
  // What each point injects beyond what its closed ties carried before the split.
  std::vector<double> unrouted_mw_;
  std::vector<double> unrouted_mvar_;
  // An island's surplus is taken off its units, and its deficit off its loads, in proportion to these.
  std::vector<double> turndown_share_;
  std::vector<double> shed_share_;
  std::vector<IslandSums> sums_;
  Laplacian angles_;
  Laplacian voltages_;
  Flows now_;

  // What securing can correct.
  std::vector<double> limit_mw_;
  std::vector<double> max_drop_pu_;
  std::vector<double> loss_error_mw_;  // By island.
  // What a point loses for reasons that the linear grid does not show, as long as it is in this island.
  std::vector<double> toll_mw_;
  Labels tolled_island_;

  // By point: what the loss gains for a MW more there, which the island's units or loads take up.
  std::vector<double> price_;
  std::vector<double> shed_price_;  // The same, with the Mvar of the point's load.
  double shift_step_ = 1;

  // Room to work in.
  Flows trial_;
  std::vector<double> angle_rad_;
  std::vector<double> net_overload_mw_;
  std::vector<char> is_moving_;
  std::vector<Intake> intakes_;
  std::vector<Change> taken_back_;
  std::vector<IslandSums> earlier_sums_;
  std::vector<int> switched_;
};

}  // namespace gridsplit
