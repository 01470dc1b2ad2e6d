#pragma once

#include <algorithm>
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

/// The machine at which half of the stored energy is reached, in the order of their gains. It sorts them so.
template <typename Gain, typename Energy>
int median_by_energy(std::vector<int>& machines, const Gain& gain, const Energy& energy) {
  std::ranges::sort(machines, {}, [&](int index) { return std::pair(gain(index), index); });
  double half_energy = 0;
  for (const int index : machines) half_energy += energy(index) / 2;
  for (const int index : machines) {
    half_energy -= energy(index);
    if (half_energy <= 0) return index;
  }
  return machines.back();
}

/// Detects a loss of synchronism: a machine gains a whole turn on another of its island, or is more than half a turn
/// ahead and still gaining when the run ends. A gain counts from the start, so standing angles are no part of it.
class SynchronismMonitor {
 public:
  /// Call it with the system at rest. No loss is dated before `first_event_s`.
  SynchronismMonitor(const Grid& grid, const PowerSystem& system, double first_event_s);

  /// Call it after events, which may have changed the islands.
  void update_islands(const PowerSystem& system, double time_s);
  /// Forgets any earlier loss of synchronism, and the whole turns that machines have slipped so far. Call it at the
  /// split.
  void restart(const PowerSystem& system, double time_s);
  /// Call it after each time step.
  void check(const PowerSystem& system, double time_s);
  /// Judges the machines that are still parting. Call it when the run ends.
  void finish();

  [[nodiscard]] const std::vector<IslandMachines>& islands() const { return islands_; }
  /// When the slip passed 180 degrees. It is known only later, once the swing has proved to be a slip.
  [[nodiscard]] std::optional<double> lost_synchronism_s() const { return lost_synchronism_s_; }
  /// When an island that held this machine first lost step.
  [[nodiscard]] std::optional<double> lost_synchronism_s(int generator) const { return rotors_[generator].lost_s; }
  /// The most that a machine has gained on another of its island.
  [[nodiscard]] double largest_gain_rad() const;
  /// Whether a swing that could become a slip is under way.
  [[nodiscard]] bool is_beyond_half_turn() const;

 private:
  struct Rotor {
    double initial_rad = 0;                          // With the whole turns that it slipped before the split.
    double head_start_rad = 0;                       // Its standing angle, which dates a slip but never makes one.
    std::optional<double> beyond_half_turn_since_s;  // Its island's spread. A part that splits off inherits it.
    std::optional<double> lost_s;
    double gain_rad = 0;  // Since the start, at the last check.
    double speed_deviation = 0;
  };

  void read_rotors(const PowerSystem& system);
  [[nodiscard]] double gain_rad(int generator) const { return rotors_[generator].gain_rad; }
  [[nodiscard]] double spread_rad(const IslandMachines& machines, bool with_head_starts) const;
  [[nodiscard]] bool are_parting_beyond_half_turn(const IslandMachines& machines) const;
  void record_loss(const IslandMachines& machines);

  double first_event_s_;
  std::vector<Rotor> rotors_;
  std::vector<IslandMachines> islands_;
  std::vector<double> last_spread_rad_;  // By island.
  double last_check_s_ = 0;
  std::optional<double> lost_synchronism_s_;
};

}  // namespace gridsplit
