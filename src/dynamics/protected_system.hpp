#pragma once

#include <vector>

#include "dynamics/engine/schedule.hpp"
#include "dynamics/relays/breakers.hpp"
#include "dynamics/relays/relays.hpp"

namespace gridsplit {

/// A power system with its relays, and the events that are still to come. A copy runs on by itself.
class ProtectedSystem {
 public:
  /// The system must be at rest. It adds the relays' assumptions and warnings to the run.
  ProtectedSystem(const Grid& grid, PowerSystem system, std::vector<Event> schedule, const SimulationOptions& options,
                  Simulation& run);

  [[nodiscard]] PowerSystem& system() { return system_; }
  [[nodiscard]] const PowerSystem& system() const { return system_; }
  [[nodiscard]] bool is_unit_tripped(int unit) const { return breakers_.is_unit_tripped()[unit] != 0; }
  /// It is in service, has not tripped and is not dark.
  [[nodiscard]] bool is_running(int unit) const;
  /// What the other units gave in the flow from which the run began.
  [[nodiscard]] double lost_generation_mw(const Flow& start) const;

  /// In order of time.
  [[nodiscard]] const std::vector<Event>& schedule() const { return schedule_; }
  [[nodiscard]] double next_event_s() const { return schedule_.empty() ? unlimited : schedule_.front().time_s; }
  [[nodiscard]] bool is_event_due(double now_s) const { return next_event_s() <= now_s + time_tolerance_s; }
  void add(std::vector<Event> events);
  template <typename Predicate>
  void cancel_if(const Predicate& is_cancelled) {
    std::erase_if(schedule_, is_cancelled);
  }

  /// Call it after each step. What the relays decide joins the schedule.
  void observe_relays(double now_s);
  /// Applies the events up to this time, and solves the network anew. Returns those that had anything left to do.
  std::vector<Event> apply_events(double until_s);

 private:
  const Grid& grid_;
  PowerSystem system_;
  Relays relays_;
  Breakers breakers_;
  std::vector<Event> schedule_;
};

}  // namespace gridsplit
