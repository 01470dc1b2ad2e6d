#pragma once

#include "dynamics/engine/inverters/inverter_batch.hpp"

namespace gridsplit {

/// All the inverter plants of a simulation, in their batches.
class InverterPlants {
 public:
  /// Starts them in the flow's steady state, which the network has. Returns how many had a limit widened.
  int start(const Grid& grid, const Flow& flow, const DynamicNetwork& network, Fleet& fleet, double nominal_rad_per_s);

  [[nodiscard]] bool is_empty() const { return following_.empty() && forming_.empty(); }
  template <typename Action>
  void for_each_batch(const Action& action) {
    for (auto& batch : following_) action(batch);
    for (auto& batch : forming_) action(batch);
  }

  void read_norton_currents(std::span<Complex> by_unit) const {
    for (const auto& batch : following_) batch.read_norton_currents(by_unit);
    for (const auto& batch : forming_) batch.read_norton_currents(by_unit);
  }

  /// Call it after the network is rebuilt. It solves the network for `currents`, which are 0 before and after, to learn
  /// how fast the plants' loops are on it.
  void follow_switching(DynamicNetwork& network, std::span<Complex> currents);
  /// Call it after a step, and with a duration of 0 after events.
  void finish_step(double duration_s, std::vector<Generator>& generators);

  /// Hands the grid-following plants whose voltages have settled least over to their phase-locked loops. Returns false
  /// if all are within the tolerance, or have been handed over already.
  bool lose_lock(std::span<const Complex> voltages, double tolerance_pu);

  [[nodiscard]] double fastest_rate_per_s() const { return fastest_.first; }
  [[nodiscard]] int fastest_unit() const { return fastest_.second; }
  [[nodiscard]] const StepNeeds& step_needs() const { return needs_; }

 private:
  std::vector<InverterBatch<GridFollowingPlant>> following_;
  std::vector<InverterBatch<GridFormingPlant>> forming_;
  std::pair<double, int> fastest_;
  StepNeeds needs_;
};

}  // namespace gridsplit
