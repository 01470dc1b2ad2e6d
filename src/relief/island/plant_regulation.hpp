#pragma once

#include <optional>
#include <vector>

#include "flow/voltage_control.hpp"
#include "relief/island/control.hpp"
#include "relief/island/regulators.hpp"

namespace gridsplit {

/// The voltage regulation of one island in which only some plants get an order. The others do what a power flow with
/// Mvar limits has them do: they hold their own or a remote bus at the set point that they had.
///
/// A major plant must keep within its Mvar limits, so that it goes on regulating. A minor one, whose range is too small
/// to matter, may run into its limiter and give up its voltage.
class PlantRegulation {
 public:
  /// At first every plant has the order to stay as it is in `newton`. `split` has the set points without orders.
  PlantRegulation(const Grid& split, const Network& network, NewtonRaphson& newton,
                  const std::vector<Control>& controls);

  /// The voltage control of the plant at this node. Its base is where it would go without an order, by estimate.
  [[nodiscard]] Control control_at(int node) const;
  /// Gives an order to each plant whose control has left its base, and takes it from the others. The solver must hold
  /// the voltages predicted for these controls.
  void follow(const std::vector<Control>& controls);
  /// Solves the power flow, and returns whether it converged. The solver must have all injections but the plants' Mvar.
  bool solve();

  /// The first is the reference plant's.
  [[nodiscard]] std::vector<Regulator> regulators_to_keep_within_limits() const { return major_regulators_; }
  /// By node.
  [[nodiscard]] std::vector<char> has_order() const;

 private:
  struct PlantState {
    bool is_minor = false;
    bool is_fixed = true;  // No order may move it.
    // It cannot go on as it is set: its remote bus is in another island, one of the two is the slack, or it becomes the
    // slack with a set point beyond the limits.
    bool needs_order = false;
    bool shares_target = false;  // It holds a bus together with other plants, so that it has no control of its own.
    int target_node = 0;         // The voltage that it holds without an order.
    double target_pu = 1;
    double stiffness_mvar = 1;         // Roughly, what it takes to raise its voltage by a thousandth.
    std::optional<double> order;       // A minor plant's Mvar, or a major plant's voltage in pu.
    std::optional<double> limit_mvar;  // The limit at which a minor plant without an order stands.
  };

  [[nodiscard]] double output_mvar(const Plant& plant) const;
  [[nodiscard]] double voltage_error(const PlantState& state) const;
  [[nodiscard]] std::vector<Plant> plants_under_orders() const;
  void read_solution(VoltageControl& control);
  bool order_shared_regulators_beyond_limits(VoltageControl& control);

  const Grid& split_;
  const Network& network_;
  NewtonRaphson& newton_;
  std::vector<Plant> plants_;
  std::vector<PlantState> states_;  // One for each plant.
  std::vector<int> plant_at_node_;
  std::vector<Regulator> major_regulators_;
};

}  // namespace gridsplit
