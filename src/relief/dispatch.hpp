#pragma once

#include <vector>

#include "flow/newton.hpp"
#include "flow/plants.hpp"
#include "relief/control.hpp"

namespace gridsplit {

/// One island's controls and the voltages that go with them. A control keeps its place in the list when units trip.
class Dispatch {
 public:
  /// Starts from the state before the split. Priorities go by bus index.
  Dispatch(const Grid& before, const Network& network, const std::vector<double>& priorities);

  /// Moves the controls towards the values and the voltages along the step, then solves the AC equations if it can.
  bool move_to(const std::vector<double>& values, const std::vector<double>& step);
  void widen_reach();

  /// Decides on the units that the controls have partly tripped. Returns whether any went.
  bool round_trips();
  /// The last resort: trips the unit that is most forced to give Mvar. False where there is none.
  bool trip_for_mvar();

  [[nodiscard]] bool is_partly_tripping() const;
  /// Weighted by priority.
  [[nodiscard]] double shed_mw() const;
  [[nodiscard]] double cost() const;
  /// What the reference's units cannot make up of the balance.
  [[nodiscard]] double unbalanced_mw() const { return settled_outputs().second; }
  /// Writes the island's loads, units and voltages.
  void store(Grid& after) const;

  [[nodiscard]] const std::vector<Control>& controls() const { return controls_; }
  [[nodiscard]] const std::vector<Plant>& plants() const { return plants_; }
  [[nodiscard]] Newton& newton() { return newton_; }

 private:
  void add_unit_controls(Network::Source source);
  void trip(int unit);
  void assign_roles();
  [[nodiscard]] Control regulation_of(const Plant& plant);
  void update_mvar_of_trips();
  void set_injections();
  [[nodiscard]] double output_mvar(const Plant& plant) const;
  [[nodiscard]] std::pair<std::vector<double>, double> settled_outputs() const;

  const Grid& before_;
  Network network_;  // Its sources are the units still running.
  Newton newton_;
  std::vector<Plant> plants_;
  std::vector<Control> controls_;
  std::vector<int> tripped_;
};

}  // namespace gridsplit
