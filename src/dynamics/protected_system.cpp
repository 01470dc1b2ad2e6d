#include "dynamics/protected_system.hpp"

#include <algorithm>

#include "grid/topology.hpp"

namespace gridsplit {

ProtectedSystem::ProtectedSystem(const Grid& grid, PowerSystem system, std::vector<Event> schedule,
                                 const SimulationOptions& options, Simulation& run)
    : grid_(grid),
      system_(std::move(system)),
      relays_(grid, system_, options, run),
      breakers_(grid, options.until_s),
      schedule_(std::move(schedule)) {}

bool ProtectedSystem::is_running(int unit) const {
  const DynamicNetwork& network = system_.network();
  return exists(grid_, grid_.units[unit]) && !is_unit_tripped(unit) &&
         network.is_energised(network.node_of(grid_.units[unit].bus_index));
}

double ProtectedSystem::lost_generation_mw(const Flow& start) const {
  double lost_mw = 0;
  for (int unit = 0; unit < std::ssize(grid_.units); ++unit) {
    if (exists(grid_, grid_.units[unit]) && !is_running(unit)) lost_mw += std::max(start.unit_mw[unit], 0.0);
  }
  return lost_mw;
}

void ProtectedSystem::add(std::vector<Event> events) {
  for (Event& event : events) add_to_schedule(std::move(event), schedule_);
  breakers_.prune(schedule_, system_);
}

void ProtectedSystem::observe_relays(double now_s) {
  for (const RelayOperation& operation : relays_.observe(system_, now_s, is_event_due(now_s)))
    breakers_.order(operation, relays_.stages()[operation.stage], system_, now_s, schedule_);
}

std::vector<Event> ProtectedSystem::apply_events(double until_s) {
  const auto later = std::ranges::upper_bound(schedule_, until_s + time_tolerance_s, {}, &Event::time_s);
  std::vector<Event> applied;
  for (Event& event : std::span(schedule_.begin(), later)) {
    if (!breakers_.admit(event, system_)) continue;
    system_.apply(event);
    applied.push_back(std::move(event));
  }
  schedule_.erase(schedule_.begin(), later);
  system_.solve_after_events();
  breakers_.prune(schedule_, system_);
  if (!system_.has_diverged()) relays_.observe_after_events(system_, breakers_.is_unit_tripped());
  return applied;
}

}  // namespace gridsplit
