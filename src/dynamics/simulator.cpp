#include "dynamics/simulator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "dynamics/engine/schedule.hpp"
#include "dynamics/verdicts/caveats.hpp"
#include "dynamics/verdicts/verdict.hpp"

namespace gridsplit {
namespace {

// A step is divided where a machine's windings or rotor need it. Data that need more than this are absurd.
constexpr double max_steps_per_sample = 1000;

}  // namespace

double stable_step_of_all_s(const PowerSystem& system, double sample_s, double nominal_hz) {
  double shortest_s = unlimited;
  for (const Generator& generator : system.generators()) {
    const double step_s = longest_stable_step_s(generator, nominal_hz);
    if (sample_s > max_steps_per_sample * step_s) {
      throw InputError(
          fmt::format("machine {} would need steps of {:.1g} s: check its inertia, damping and time constants",
                      generator.name, step_s));
    }
    shortest_s = std::min(shortest_s, step_s);
  }
  return shortest_s;
}

Simulator::Simulator(const Grid& grid, SimulationStart start, const SimulationOptions& options)
    : grid_(grid),
      flow_(std::make_shared<const Flow>(std::move(start.flow))),
      options_(options),
      result_(std::move(start.result)),
      state_(grid, PowerSystem(grid, *flow_, std::move(start.fleet), result_.nominal_frequency_hz),
             std::move(start.schedule), options, result_),
      monitor_(grid, system(), state_.schedule().empty() ? 0 : state_.next_event_s()),
      recorder_(grid, system(), options, result_),
      step_control_(options.step_s, stable_step_of_all_s(system(), options.step_s, result_.nominal_frequency_hz)) {
  set_split(options.split_s);
}

// At the time that the schedule gives the plan's events.
void Simulator::set_split(double split_s) { options_.split_s = std::min(as_saved(split_s), options_.until_s); }

void Simulator::run_before(double time_s) {
  if (time_s <= time_tolerance_s) return;
  recorder_.reserve(result_);
  if (next_sample_ == 0) advance();
  while (step_end_s() < time_s - time_tolerance_s && advance()) {
  }
}

void Simulator::add_plan(const Plan& plan, double split_s) {
  options_.plan = &plan;
  set_split(split_s);
  state_.add(make_schedule(grid_, {}, options_));
}

void Simulator::add_events(const std::vector<Event>& events) {
  std::vector<Event> within_run;
  for (const Event& event : events) {
    if (event.time_s <= options_.until_s) within_run.push_back(as_saved(event));
  }
  state_.add(std::move(within_run));
}

bool Simulator::advance(const std::function<void()>& before_events) {
  if (next_sample_ == 0) {
    recorder_.reserve(result_);
  } else if (has_ended()) {
    return false;
  } else {
    step_to(step_end_s());
  }
  if (system().has_diverged()) return false;
  if (before_events) before_events();
  arrive();
  return !system().has_diverged();
}

Simulation Simulator::finish() && {
  run_before(unlimited);
  write_verdict();
  return std::move(result_);
}

double Simulator::step_end_s() const {
  return std::min({sample_time_s(next_sample_ + step_control_.samples() - 1), options_.until_s, state_.next_event_s()});
}

bool Simulator::has_ended() {
  if (system().has_diverged() || now_s_ > options_.until_s - time_tolerance_s) return true;
  result_.interrupted = options_.interrupt != nullptr && options_.interrupt->load();
  return result_.interrupted || (options_.ends_out_of_step && monitor_.lost_synchronism_s() &&
                                 (options_.plan == nullptr || now_s_ > options_.split_s));
}

// All that happens at the present instant.
void Simulator::arrive() {
  state_.observe_relays(now_s_);
  if (state_.is_event_due(now_s_)) apply_due_events();
  if (system().has_diverged()) return;
  recorder_.record(system(), now_s_, result_);
  while (sample_time_s(next_sample_) < now_s_ + time_tolerance_s) ++next_sample_;
}

void Simulator::apply_due_events() {
  if (result_.events.empty()) note_movement_before_events(monitor_, now_s_, result_);
  const std::vector<Event> applied = state_.apply_events(now_s_);
  result_.events.insert(result_.events.end(), applied.begin(), applied.end());
  if (std::ranges::count(applied, EventKind::fault, &Event::kind) > 0 && !system().has_diverged())
    note_resonance(grid_, system().network(), now_s_, result_);
  step_control_.note_event();
  if (options_.plan != nullptr && std::abs(now_s_ - options_.split_s) <= time_tolerance_s) {
    monitor_.restart(system(), now_s_);
  } else {
    monitor_.update_islands(system(), now_s_);
  }
}

void Simulator::step_to(double time_s) {
  const double span_s = time_s - now_s_;
  const int steps = step_control_.parts(span_s);
  for (int step = 0; step < steps && !system().has_diverged(); ++step) state_.system().step(span_s / steps);
  now_s_ = time_s;
  if (system().has_diverged()) return;
  step_control_.note_step(span_s, system().surprise_pu());
  for (; sample_time_s(next_sample_) < now_s_ - time_tolerance_s; ++next_sample_)
    recorder_.record_between(system(), sample_time_s(next_sample_), now_s_, result_);
  monitor_.check(system(), now_s_);
  if (options_.progress) options_.progress(now_s_);
}

void Simulator::write_verdict() {
  result_.shed_mw = system().loads().shed_mw();
  result_.lost_mw = system().lost_mw();
  result_.lost_generation_mw = state_.lost_generation_mw(*flow_);
  result_.diverged = system().has_diverged();
  result_.assumptions.insert(result_.assumptions.end(), system().assumptions().begin(), system().assumptions().end());
  if (result_.diverged) {
    result_.lost_synchronism_s = monitor_.lost_synchronism_s();
    result_.reason = result_.why_not_saved = fmt::format(
        "the run diverges at {:.3f} s, as the equations have no finite solution: check the dynamic data, or try a "
        "shorter step",
        now_s_);
  } else {
    monitor_.finish();
    judge_run(grid_, system(), monitor_, options_, result_);
    if (result_.events.empty()) note_movement_before_events(monitor_, now_s_, result_);
    note_unfinished_swing(monitor_, result_);
  }
  note_caveats(grid_, *flow_, system(), options_.plan, result_);
  if (result_.diverged || now_s_ > options_.until_s - time_tolerance_s) return;
  // A run that was cut short does not show how the grid ends.
  if (result_.interrupted) result_.reason = fmt::format("interrupted at {:.3f} s", now_s_);
  result_.survives = result_.saved = false;
  result_.why_not_saved = result_.reason;
}

}  // namespace gridsplit
