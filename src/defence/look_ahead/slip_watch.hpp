#pragma once

#include <optional>
#include <vector>

#include "dynamics/verdicts/synchronism.hpp"

namespace gridsplit {

/// A loss of step in one island.
struct Slip {
  struct Rotor {
    int generator;
    double gain_rad;        ///< Since the grid was at rest, soon after the slip is certain.
    double early_gain_rad;  ///< When the island's spread passed 180 degrees.
  };

  double time_s = 0;          ///< When that was.
  std::vector<Rotor> rotors;  ///< The island's running machines, from the leading to the lagging one.
};

/// Finds the slips in a look-ahead, one after another. The turns that a machine has slipped before do not count.
class SlipWatch {
 public:
  explicit SlipWatch(const PowerSystem& system);

  /// Call it after events, which may have changed the islands.
  void update_islands(const PowerSystem& system) { islands_ = machines_by_island(system); }
  /// Takes out of each machine's angle the whole turns that part it from its island's median machine.
  void forget_turns(const PowerSystem& system);
  /// From here on, half a turn counts as a slip, as in the second half of a run.
  void demand_calm(const PowerSystem& system);
  /// Call it after each step.
  [[nodiscard]] std::optional<Slip> check(const PowerSystem& system, double now_s);

  /// When a swing was last beyond 180 degrees.
  [[nodiscard]] double last_wide_swing_s() const { return last_wide_swing_s_; }

 private:
  struct Rotor {
    double origin_rad = 0;
    double early_gain_rad = 0;
    double early_s = -unlimited;  // When its island's spread was last within 180 degrees.
  };

  [[nodiscard]] double gain_rad(const PowerSystem& system, int generator) const {
    return system.generators()[generator].state.angle_rad - rotors_[generator].origin_rad;
  }

  std::vector<Rotor> rotors_;
  std::vector<IslandMachines> islands_;
  double slip_rad_;
  double last_wide_swing_s_ = -unlimited;
};

}  // namespace gridsplit
