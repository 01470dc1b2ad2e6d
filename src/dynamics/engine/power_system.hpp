#pragma once

#include <cstdint>
#include <vector>

#include "dynamics/engine/fleet.hpp"
#include "dynamics/engine/generator_batch.hpp"
#include "dynamics/engine/inverters/inverter_plants.hpp"
#include "dynamics/engine/loads.hpp"
#include "dynamics/engine/voltage_iteration.hpp"
#include "grid/event_targets.hpp"

namespace gridsplit {

/// The longest step at which the machine's windings and rotor are integrated stably.
double longest_stable_step_s(const Generator& generator, double nominal_hz);

/// How the iteration for the currents that depend on the voltage has fared.
struct IterationRecord {
  std::int64_t stages = 0;
  std::int64_t solves = 0;
  bool has_always_converged = true;
  /// Whether a grid-following plant has lost its lock, with a fault on the grid and without.
  bool lost_lock_in_fault = false;
  bool lost_lock_without_fault = false;
};

/// The work done so far. Unlike the clock, it is the same in every run.
struct Effort {
  std::int64_t factorisations = 0;
  std::int64_t steps = 0;
  std::int64_t controller_steps = 0;  ///< Of a batch of controllers, in half a step.
};

/// A measured voltage that takes the place of the network's at a node.
struct HeldVoltage {
  int node = 0;
  Complex voltage_pu;
  Complex change_per_s;
};

/// The state of a simulation: the generators, the inverter plants, the loads and the network, which it integrates
/// together and applies events to. A copy runs on by itself.
class PowerSystem {
 public:
  /// Starts in the steady state of a converged power flow.
  PowerSystem(const Grid& grid, const Flow& flow, Fleet fleet, double nominal_hz);

  /// The event takes effect at the next solve_after_events(). Throws InputError if it names what the grid lacks.
  void apply(const Event& event);
  /// Factors the changed network, and solves for the voltages just after the events.
  void solve_after_events();
  void step(double duration_s);

  /// The units follow these voltages, whatever the network does. A jump, or a change of the nodes, takes effect at the
  /// next solve_after_events().
  [[nodiscard]] std::vector<HeldVoltage>& held_voltages() { return held_; }
  /// Adds to the angle and the speed of a running machine.
  void correct_rotor(int generator, double angle_rad, double speed_deviation);
  /// Closes an open branch between live buses, at the next solve_after_events().
  void reclose(int branch) { network_.is_open[branch] = 0; }
  /// Gives up accuracy in the fastest controls for speed.
  void integrate_roughly() { is_rough_ = true; }
  /// What each of the grid's units injects at its bus, on the grid's base.
  [[nodiscard]] std::vector<Complex> unit_currents_pu() const;

  /// The most by which a signal missed its extrapolation over the last step, in per unit. It grows with the square of
  /// the step, as the error does.
  [[nodiscard]] double surprise_pu() const;
  [[nodiscard]] const Effort& effort() const { return effort_; }
  [[nodiscard]] bool has_diverged() const { return has_diverged_; }
  [[nodiscard]] const IterationRecord& iteration_record() const { return record_; }
  /// The buses whose grid-following plants had a voltage in the power flow, but no unit that forms one in their island.
  [[nodiscard]] const std::vector<BusIndex>& plants_dark_from_start() const { return plants_dark_from_start_; }
  /// The sustained output that a unit's governor or inverter allows.
  [[nodiscard]] Bounds power_range_mw(int unit) const { return fleet_.power_range_mw(unit); }
  /// By unit: its output at nominal frequency, and the voltage that it holds, after the orders so far.
  [[nodiscard]] const std::vector<double>& set_points_mw() const { return set_points_mw_; }
  [[nodiscard]] const std::vector<double>& set_points_pu() const { return set_points_pu_; }
  /// The load that had supply at the start, and the part of it that has been shed or is dark.
  [[nodiscard]] double initial_load_mw() const;
  [[nodiscard]] double lost_mw() const;
  [[nodiscard]] const Fleet& fleet() const { return fleet_; }
  [[nodiscard]] const std::vector<Generator>& generators() const { return fleet_.generators; }
  /// The list keeps its length and order through a run. The voltages at their nodes cost nothing to read.
  [[nodiscard]] const std::vector<InverterUnit>& inverters() const { return fleet_.inverters; }
  [[nodiscard]] const std::vector<std::string>& assumptions() const { return fleet_.assumptions; }
  [[nodiscard]] const Loads& loads() const { return loads_; }
  [[nodiscard]] const DynamicNetwork& network() const { return network_; }

 private:
  static constexpr int tripped_load = -2;

  void add_constant_currents(const Flow& flow);
  void apply_fault_or_clear(const Event& event);
  void apply_to_unit(const Event& event, int unit, std::size_t unit_count);
  void check_plants();
  void take_step(double duration_s);
  void solve_network(double tolerance_pu, double ahead_s);
  void iterate_currents(double tolerance_pu);
  bool try_to_converge(double tolerance_pu, int damped_solves);
  void finish_plants_step(double duration_s);
  void report_to_generators();

  const Grid& grid_;
  EventTargets targets_;
  Fleet fleet_;
  DynamicNetwork network_;
  Loads loads_;
  std::vector<GeneratorBatch> batches_;
  std::vector<int> load_of_unit_;  // For a constant current, its index among the loads or tripped_load; else -1.
  std::vector<double> set_points_mw_;
  std::vector<double> set_points_pu_;
  std::vector<int> source_nodes_;
  InverterPlants plants_;
  VoltageIteration iteration_;
  std::vector<Complex> currents_;          // By node.
  std::vector<Complex> machine_currents_;  // At the iterated nodes, in their order.
  std::vector<BusIndex> plants_dark_from_start_;
  std::vector<HeldVoltage> held_;
  IterationRecord record_;
  Effort effort_;
  double surprise_scale_ = 1;  // From the last part of a divided step to the whole.
  double nominal_rad_per_s_;
  bool has_diverged_ = false;
  bool is_rough_ = false;
};

}  // namespace gridsplit
