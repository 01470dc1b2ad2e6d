#pragma once

#include <span>
#include <vector>

#include "dynamics/engine/dynamic_network.hpp"
#include "dynamics/engine/fleet.hpp"
#include "dynamics/engine/records/inverter_records.hpp"

namespace gridsplit {

/// What the plants' last step says about the length of the next.
struct StepNeeds {
  /// The most by which a signal missed its extrapolation. It is not finite if a plant has diverged.
  double surprise_pu = 0;
  double switches_in_s = out_of_reach;  ///< When the next timer runs out, or limit lets go.
  double change_per_s = 0;              ///< The fastest change of a measured voltage or a current.

  void include(const StepNeeds& other) {
    surprise_pu = std::isfinite(other.surprise_pu) ? std::max(surprise_pu, other.surprise_pu) : unlimited;
    switches_in_s = std::min(switches_in_s, other.switches_in_s);
    change_per_s = std::max(change_per_s, other.change_per_s);
  }
};

/// Grid-following or grid-forming plants that are integrated together, one in each lane. They take the same stages of
/// the Runge-Kutta method as the machines, since their fast controls act through the network.
template <typename Plant>
class InverterBatch {
 public:
  [[nodiscard]] bool is_full() const { return used_lanes_ == lane_count; }
  /// Starts a plant in the flow's steady state, which the network has. Returns whether a limit had to be widened.
  bool add(const Grid& grid, const Flow& flow, const DynamicNetwork& network, const InverterUnit& inverter,
           int generator, double nominal_rad_per_s);

  /// Carries out an event for a unit, if that runs here.
  void apply(const Event& event, int unit, double output_mw);
  /// Call these before and after the network is rebuilt.
  void connect(DynamicNetwork::Devices& devices) const;
  void follow_switching(const DynamicNetwork& network);
  /// Adds each plant's rated current. The voltages that all these give show how weak the grid is at each.
  void add_rated_currents(std::span<Complex> by_node) const;
  /// The rate of its fastest mode, given those voltages, and the unit that has it.
  [[nodiscard]] std::pair<double, int> fastest_rate_per_s(std::span<const Complex> by_node) const;

  /// Moves the states on to the next stage.
  void take_stage(Stage stage, bool is_first);
  /// Adds the currents that Y does not hold, at these voltages.
  void add_currents(std::span<const Complex> voltages, std::span<Complex> currents);
  /// Sets the Norton current of each running plant at the last solve, by unit.
  void read_norton_currents(std::span<Complex> by_unit) const {
    for (const Member& member : running_)
      by_unit[member.unit] = (member.to_grid_base * norton_[member.lane]).to_complex();
  }
  /// Takes the network's solution for the stage, and sets the states' rates.
  void evaluate(std::span<const Complex> voltages, StageTime time);
  /// Call it after a step, and with a duration of 0 after events. Sets `state` of those that are generators.
  void finish_step(double duration_s, std::vector<Generator>& generators);

  /// The most by which the network's solution misses the voltage for which a plant that follows it gave its current.
  [[nodiscard]] double largest_miss_pu(std::span<const Complex> voltages) const;
  /// The plants with at least this miss follow their voltage through their phase-locked loop, until that has locked.
  void lose_lock(std::span<const Complex> voltages, double least_miss_pu);

  [[nodiscard]] const StepNeeds& step_needs() const { return needs_; }

 private:
  using States = typename Plant::States;
  static constexpr std::size_t state_count = sizeof(States) / sizeof(State);

  struct Member {
    int lane;
    int node;
    double to_grid_base;
    int unit;
    int generator;  // -1 for a plant that follows the grid.
    double base_mva;
    double initial_mw;
    Complex initial_voltage;
    double whole_turns_rad;  // Of its bus's angle in the power flow, which a phasor does not keep.
  };

  struct RemoteMember {
    int lane;
    int regulated_node;
    int controlled_node;
    int branch;  // Or -1.
    bool is_at_to_end;
    int near_node;
    int far_node;
    double to_own_base;
    Phasor near_admittance;  // The branch's current is these times the voltages at its two ends.
    Phasor far_admittance;
  };

  // The signals that the step's length depends on.
  struct Trend {
    double power_pu, power_per_s, vm_pu, vm_per_s, surprise_pu;
  };

  static void read_branch(const DynamicNetwork& network, RemoteMember& remote);
  static void read_remote(const RemoteMember& remote, std::span<const Complex> voltages, PlantInputs& inputs);
  void read_voltages(std::span<const Complex> voltages);
  [[nodiscard]] double miss_pu(const Member& member, std::span<const Complex> voltages) const;

  Lanes<Plant> plants_;
  Lanes<States> states_;  // At the stage.
  std::array<LaneRow, state_count> start_;
  std::array<LaneRow, state_count> end_;  // The start, plus the stages so far.
  Lanes<PlantInputs> inputs_;
  Lanes<PlantOutputs> outputs_;
  Lanes<Phasor> norton_;
  Lanes<Trend> trends_;
  std::vector<Member> running_;
  std::vector<RemoteMember> remotes_;
  int used_lanes_ = 0;
  StepNeeds needs_;
};

extern template class InverterBatch<GridFollowingPlant>;
extern template class InverterBatch<GridFormingPlant>;

}  // namespace gridsplit
