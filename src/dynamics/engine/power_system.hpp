#pragma once

#include <vector>

#include "dynamics/engine/fleet.hpp"
#include "dynamics/engine/live_network.hpp"
#include "grid/event_targets.hpp"

namespace gridsplit {

/// The generators and the network, moving together.
class PowerSystem {
 public:
  /// At rest in a converged flow.
  PowerSystem(const Grid& grid, const Flow& flow, Fleet fleet, const LoadModel& loads, double nominal_hz);

  /// Its effect comes with the next settle(). Throws InputError for one that names what the grid lacks.
  void apply(const Event& event);
  /// Takes a share of the load that each bus of a connected part had at the start, and says what it took.
  std::vector<Event> shed_share(int part, double share, double time_s);
  /// Solves the network after events.
  void settle();
  void step(double duration_s);

  /// The longest step that the machines' fastest windings allow.
  [[nodiscard]] double longest_step_s() const;
  [[nodiscard]] bool has_diverged() const { return has_diverged_; }
  [[nodiscard]] bool loads_always_settled() const { return loads_always_settled_; }
  [[nodiscard]] double shed_mw() const { return shed_mw_; }
  [[nodiscard]] const std::vector<Generator>& generators() const { return fleet_.generators; }
  [[nodiscard]] const std::vector<std::string>& assumptions() const { return fleet_.assumptions; }
  [[nodiscard]] const LiveNetwork& network() const { return network_; }

 private:
  void add_draws(const Flow& flow, const LoadModel& loads);
  void apply_fault_or_clear(const Event& event);
  void apply_to_unit(const Event& event, int unit, std::size_t sharers);
  double shed(BusIndex bus, double wanted_mw);
  void solve_network(const std::vector<Generator::Motion>& motions);
  void measure();

  const Grid& grid_;
  EventTargets targets_;
  Fleet fleet_;
  LiveNetwork network_;
  std::vector<int> draw_of_unit_;  // The buses' loads are the first draws, by node.
  std::vector<Generator*> running_;
  std::vector<Complex> injected_;
  std::vector<Generator::Motion> trial_;
  std::vector<Generator::Motion> result_;
  double shed_mw_ = 0;
  bool has_diverged_ = false;
  bool loads_always_settled_ = true;
};

}  // namespace gridsplit
