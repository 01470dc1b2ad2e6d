#pragma once

#include <map>
#include <span>

#include "defence/remedies/situation.hpp"

namespace gridsplit {

/// The balance of power in each island, once orders are carried out: a sum of set points and loads, with no simulation.
/// It also adds the orders that mend a balance. An island goes by its lowest bus index.
class Balance {
 public:
  struct Island {
    double load_mw = 0;
    double generation_mw = 0;
    double surplus_mw = 0;
    double response_mw = 0;  ///< What governors can add before relays shed load.
    double mw_per_pu_speed = 0;
    int machines = 0;

    [[nodiscard]] double shortage_mw() const { return std::max(-surplus_mw - response_mw, 0.0); }
  };

  /// From the situation's start.
  Balance(const Situation& situation, const Orders& orders);
  /// As a look-ahead has left the grid, with its orders and what its relays did.
  Balance(const Situation& situation, const LookAhead& run);

  [[nodiscard]] const std::map<BusIndex, Island>& islands() const { return islands_; }
  [[nodiscard]] BusIndex island_of(BusIndex bus) const { return island_of_[bus]; }
  /// The load that is shed or dark, and that which relays would still have to shed.
  [[nodiscard]] double expected_loss_mw() const;
  /// The same without the last, and whether any of it is protected.
  [[nodiscard]] double certain_loss_mw() const { return certain_loss_mw_; }
  [[nodiscard]] bool darkens_protected_load() const { return darkens_protected_load_; }

  // Each of these does as much as it may and can.
  /// Sheds the cheapest load and, of that, what is nearest to the lagging machines or else to what the orders trip.
  void shed(BusIndex island, double wanted_mw, Orders& orders) const;
  /// Raises or lowers the set points of the units with most room.
  void move_set_points(BusIndex island, double change_mw, Orders& orders) const;
  /// Trips units that give about this much, and no more than the island can spare. `first` are preferred.
  void trip_units(BusIndex island, double wanted_mw, std::span<const int> first, Orders& orders) const;

 private:
  Balance(const Situation& situation, const ProtectedSystem& state, std::vector<int> open, const Orders& orders);
  void add_units(const ProtectedSystem& state, const Orders& orders);
  [[nodiscard]] std::vector<double> distances_pu(BusIndex island, const Orders& orders) const;

  const Situation& situation_;
  const DefenceModel& model_;
  std::vector<int> open_;
  std::vector<BusIndex> island_of_;
  std::vector<double> left_mw_;        // By bus.
  std::vector<double> set_points_mw_;  // By unit.
  std::vector<char> is_running_;
  std::vector<char> is_machine_;
  std::map<BusIndex, Island> islands_;  // The live ones.
  double certain_loss_mw_ = 0;
  bool darkens_protected_load_ = false;
};

/// Adds what the islands surely need after the orders: shedding for a shortage, and the tripping of units and lower set
/// points for a surplus above this share of their generation.
void add_balancing(const Situation& situation, double bearable_surplus_share, std::span<const int> first_to_trip,
                   Orders& orders);

}  // namespace gridsplit
