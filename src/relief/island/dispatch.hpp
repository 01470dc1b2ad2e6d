#pragma once

#include <optional>
#include <vector>

#include "flow/newton.hpp"
#include "flow/plants.hpp"
#include "relief/island/control.hpp"
#include "relief/island/operating_point.hpp"
#include "relief/island/plant_regulation.hpp"
#include "relief/island/regulators.hpp"

namespace gridsplit {

/// One island's operating point during the search for orders: its controls, and the AC power flow that results. A
/// control keeps its index when units trip.
class Dispatch {
 public:
  /// Starts from the state before the split.
  Dispatch(const Grid& before, const Network& network, const SheddingRules& rules);

  /// Jumps to a point that a Dispatch of the same island has reached.
  void restore(const OperatingPoint& point);
  /// Until this is called, every plant follows an order. From then on, a plant whose control is at its base value gets
  /// none, and regulates as it is set to in `split`.
  void let_plants_regulate(const Grid& split);

  /// Moves the controls towards `values` and the voltages by the predicted `step`. Returns whether the AC power flow
  /// then converges.
  bool move_to(const std::vector<double>& values, const std::vector<double>& step);
  /// The same from a solved point, but it shortens the move until it ends on the upper half of every PV curve. Returns
  /// false, in no usable state, if it finds no such move.
  bool move_carefully_to(const std::vector<double>& values, const std::vector<double>& step);
  /// Scales the loads and outputs of a point down until the power flow has an operable solution, or returns false.
  bool start_lightly_loaded(const OperatingPoint& near);
  /// For a solved point: a node beyond the nose of its PV curve, if there is any.
  [[nodiscard]] std::optional<int> collapsed_node();
  void relax_step_limits();

  /// Rounds each partial trip to a trip or to none. Returns whether any unit was tripped.
  bool round_partial_trips();
  /// The last resort: of the plants held at a positive minimum of Mvar, trips a unit of the one with the highest.
  /// Returns false if there is none.
  bool trip_for_excess_mvar();

  /// Makes controls of the switched shunts and tap changers, each of whose orders costs `order_cost`.
  /// Returns whether the island has any.
  bool add_devices(double order_cost);
  /// Sets each device that lies between two settings to one of them, for good.
  void round_devices();

  [[nodiscard]] bool has_device_between_settings() const;
  [[nodiscard]] bool has_partial_trips() const;
  /// The load shed, each MW times its priority.
  [[nodiscard]] double weighted_shed_mw() const;
  [[nodiscard]] double cost() const;
  /// The part of the island's imbalance that the reference plants cannot take up within their limits.
  [[nodiscard]] double unbalanced_mw() const { return values_after_slack().second; }
  [[nodiscard]] OperatingPoint point() const;

  [[nodiscard]] const std::vector<Control>& controls() const { return controls_; }
  /// The first is the reference plant's.
  [[nodiscard]] const std::vector<Regulator>& regulators() const { return regulators_; }
  /// With the taps and shunts as they are set.
  [[nodiscard]] const Network& network() const { return network_; }
  [[nodiscard]] NewtonRaphson& newton() { return newton_; }

 private:
  [[nodiscard]] bool may_trip(int unit) const;
  [[nodiscard]] bool others_can_give(int unit, double generation_mw) const;
  void trip(int unit);
  void assign_voltage_controls();
  [[nodiscard]] Control voltage_control_of(const Plant& plant, bool is_beside_converter);
  void update_partial_trip_mvar();
  void set_injections();
  void update_marginal_injections();
  void set_devices();
  void linearise_device(Control& device) const;
  [[nodiscard]] std::pair<double, double> settings_around(const Control& device) const;
  bool solve_from_prediction();
  bool solve_from_flat_start();
  [[nodiscard]] bool has_plausible_voltages() const;
  void read_regulation();
  [[nodiscard]] double output_mvar(const Plant& plant) const;
  [[nodiscard]] std::pair<std::vector<double>, double> values_after_slack() const;

  const Grid& before_;
  const Network& stated_network_;
  Network network_;  // Its sources are the units still running, and its demand is what is not shed.
  NewtonRaphson newton_;
  std::vector<Plant> plants_;
  std::vector<Regulator> regulators_;
  std::vector<Control> controls_;
  std::vector<int> tripped_units_;
  int device_roundings_ = 0;
  std::optional<PlantRegulation> regulation_;
};

}  // namespace gridsplit
