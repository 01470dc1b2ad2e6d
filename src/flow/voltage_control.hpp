#pragma once

#include <span>
#include <string>
#include <vector>

#include "flow/newton.hpp"
#include "flow/plants.hpp"

namespace gridsplit {

/// Which plants and converters of one island hold which voltages, and which of them have reached a Mvar limit. It is
/// cheap to copy, so that an attempt can be undone.
class VoltageControl {
 public:
  /// A voltage that is held from another bus, perhaps with help from its own.
  struct RemoteTarget {
    int node;
    double setpoint_pu;
    std::vector<int> regulators;
    bool is_held = false;      ///< Until it is, each of its regulators holds its own bus.
    bool is_disputed = false;  ///< Its regulators have different set points.
  };

  /// All that holds a voltage from one node: a plant, converters, or both.
  struct Regulator {
    int node;
    double setpoint_pu;    ///< For its own node.
    double other_mvar_pu;  ///< What the node injects without it.
    double min_mvar = 0;
    double max_mvar = 0;
    int plant = -1;
    std::vector<Network::Terminal> converters;
    bool is_reference = false;  ///< It has no Mvar limits, and holds its own bus.
    int target = -1;
    double share_percent = 100;
    bool is_at_limit = false;
    double limit_mvar = 0;
    /// The first regulator on its busbar, if it is a further one. It then gives its stated Mvar, as if at a limit,
    /// until those that regulate there have reached theirs.
    int first_on_busbar = -1;
    bool may_switch = true;  ///< If not, switch_at_limits() leaves it alone.
  };

  /// `injection` is each node's stated generation less its demand. Warns of remote buses that cannot be regulated.
  VoltageControl(const Grid& grid, const Network& network, const std::vector<Plant>& plants,
                 const std::vector<Complex>& injection, std::vector<std::string>& warnings);

  /// Sets the solver's PV nodes, their set points, the Mvar of those at a limit, and the remote equations.
  void apply(NewtonRaphson& newton) const;
  /// Puts the plants at the Mvar limits at which the file's voltages and Mvar show them.
  void start_at_stored_limits();
  /// Enforces the Mvar limits on a solution, and returns whether any regulator reached or left one.
  bool switch_at_limits(const NewtonRaphson& newton, bool may_leave_limit);

  /// For a caller that knows which of them are at a limit.
  [[nodiscard]] std::span<Regulator> regulators() { return regulators_; }
  [[nodiscard]] const std::vector<RemoteTarget>& remote_targets() const { return targets_; }
  void hold(int target) { targets_[target].is_held = true; }
  /// The change of voltage at its regulators' own buses that would bring the target to its set point, to first order.
  /// It is infinite if they have no hold on it. `newton` must be linearised, without remote equations.
  [[nodiscard]] double change_needed_pu(int target, NewtonRaphson& newton) const;
  /// Puts the target's regulators at their upper or lower limits. Returns false, and does nothing, if one has none.
  bool put_at_limits(int target, bool is_upper);
  /// Whether all that hold a remote bus have a voltage at their own that a machine could run at.
  [[nodiscard]] bool has_plausible_terminals(const NewtonRaphson& newton) const;
  /// The buses of the plants that are to hold the target from afar.
  [[nodiscard]] std::vector<BusIndex> remote_buses(int target) const;

  /// Writes the Mvar of the converters that hold a voltage to the flow, and returns each plant's.
  std::vector<double> share_mvar(const NewtonRaphson& newton, Flow& flow) const;

 private:
  void add_converters(const std::vector<Complex>& injection);
  void keep_one_per_busbar(const std::vector<int>& busbar_of);
  void find_remote_targets(const std::vector<int>& busbar_of, std::vector<std::string>& warnings);
  void join(Regulator& regulator, int target, double setpoint_pu);
  void join_local_regulators(const std::vector<int>& busbar_of, const std::vector<int>& target_at);
  [[nodiscard]] const Unit* remote_unit(const Regulator& regulator) const;
  [[nodiscard]] bool holds_target(const Regulator& regulator) const;
  [[nodiscard]] const Regulator* leader_of(const RemoteTarget& target) const;
  [[nodiscard]] double output_mvar(const NewtonRaphson& newton, const Regulator& regulator) const;
  [[nodiscard]] bool can_leave_limit(const NewtonRaphson& newton, const Regulator& regulator) const;
  [[nodiscard]] bool is_asked_for_less(const NewtonRaphson& newton, const Regulator& regulator) const;

  const Grid* grid_;
  const Network* network_;
  std::span<const Plant> plants_;
  std::vector<Regulator> regulators_;
  std::vector<RemoteTarget> targets_;
};

}  // namespace gridsplit
