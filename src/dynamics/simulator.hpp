#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "dynamics/engine/recorder.hpp"
#include "dynamics/engine/step_control.hpp"
#include "dynamics/protected_system.hpp"
#include "dynamics/verdicts/synchronism.hpp"

namespace gridsplit {

/// What a run starts from.
struct SimulationStart {
  std::vector<Event> schedule;
  Flow flow;
  Fleet fleet;
  Simulation result;  ///< So far its nominal frequency and assumptions.
};

/// Throws InputError for faulty data, events or options.
SimulationStart prepare_simulation(const Grid& grid, const Dynamics& dynamics, const std::vector<Event>& events,
                                   const SimulationOptions& options);

/// The longest step that all machines allow. Throws InputError if that is absurdly short beside the sample.
double stable_step_of_all_s(const PowerSystem& system, double sample_s, double nominal_hz);

/// One simulation: it steps through time, applies the events and records the curves. A copy runs on by itself, so
/// trials can share the part of a run before they differ.
class Simulator {
 public:
  /// The flow must have converged. The grid, and any plan, must outlive it.
  Simulator(const Grid& grid, SimulationStart start, const SimulationOptions& options);

  /// Takes the steps that an event at this time would leave as they are.
  void run_before(double time_s);
  /// Makes this the run that would have had the plan from the start. It must not have passed the split.
  void add_plan(const Plan& plan, double split_s);
  /// Adds events that do not lie in the past. They are taken as valid.
  void add_events(const std::vector<Event>& events);
  /// Takes one step, unless the run has ended. `before_events` sees the state at its end, before any event there.
  bool advance(const std::function<void()>& before_events = {});
  [[nodiscard]] double now_s() const { return now_s_; }
  [[nodiscard]] double until_s() const { return options_.until_s; }
  [[nodiscard]] const ProtectedSystem& state() const { return state_; }
  [[nodiscard]] const Flow& flow() const { return *flow_; }
  [[nodiscard]] double nominal_hz() const { return result_.nominal_frequency_hz; }
  /// Runs to the end, and judges the run.
  [[nodiscard]] Simulation finish() &&;

 private:
  [[nodiscard]] double sample_time_s(std::int64_t sample) const {
    return static_cast<double>(sample) * options_.step_s;
  }
  [[nodiscard]] const PowerSystem& system() const { return state_.system(); }
  [[nodiscard]] double step_end_s() const;
  [[nodiscard]] bool has_ended();
  void set_split(double split_s);
  void arrive();
  void apply_due_events();
  void step_to(double time_s);
  void write_verdict();

  const Grid& grid_;
  std::shared_ptr<const Flow> flow_;
  SimulationOptions options_;
  Simulation result_;
  ProtectedSystem state_;
  SynchronismMonitor monitor_;
  Recorder recorder_;
  StepControl step_control_;
  std::int64_t next_sample_ = 0;
  double now_s_ = 0;
};

}  // namespace gridsplit
