#pragma once

#include <optional>
#include <vector>

#include "dynamics/engine/power_system.hpp"

namespace gridsplit {

/// The running machines of one island.
struct IslandMachines {
  int island;  ///< As DynamicNetwork::island_of() gives it.
  std::vector<int> generators;

  /// The speed deviation of the island's centre of inertia, in per unit.
  [[nodiscard]] double speed_deviation(const std::vector<Generator>& all) const;
};

/// One entry for each island that has a running machine, in the order of their ids.
std::vector<IslandMachines> machines_by_island(const PowerSystem& system);

/// Detects a loss of synchronism: the rotor angles within one island spreading beyond 180 degrees.
class SynchronismMonitor {
 public:
  explicit SynchronismMonitor(const PowerSystem& system);

  /// Call it after events, which may have changed the islands.
  void update_islands(double time_s);
  /// Forgets any earlier loss of synchronism, and the whole turns that machines have slipped so far. Call it at the
  /// split.
  void restart(double time_s);
  /// Call it after each time step.
  void check(double time_s);

  [[nodiscard]] const std::vector<IslandMachines>& islands() const { return islands_; }
  [[nodiscard]] std::optional<double> lost_synchronism_s() const { return lost_synchronism_s_; }
  /// When an island that held this machine first lost step.
  [[nodiscard]] std::optional<double> lost_synchronism_s(int generator) const {
    return lost_by_generator_s_[generator];
  }

 private:
  [[nodiscard]] double spread_rad(const IslandMachines& machines) const;

  const PowerSystem& system_;
  std::vector<IslandMachines> islands_;
  std::vector<double> slipped_turns_rad_;
  std::vector<double> last_spread_rad_;
  double last_check_s_ = 0;
  std::optional<double> lost_synchronism_s_;
  std::vector<std::optional<double>> lost_by_generator_s_;
};

}  // namespace gridsplit
