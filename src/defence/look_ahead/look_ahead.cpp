#include "defence/look_ahead/look_ahead.hpp"

#include <algorithm>

#include "dynamics/engine/schedule.hpp"
#include "dynamics/engine/step_control.hpp"
#include "dynamics/relays/kinds.hpp"
#include "dynamics/verdicts/saved.hpp"

namespace gridsplit {
namespace {

// The fastest modes that switching sets off die down within this time, in which the steps are halved.
constexpr double short_steps_span_s = 0.02;
// Each instant with events costs a factorisation, and a sag sheds load at hundreds of instants.
constexpr double voltage_shedding_pause_s = 0.25;

bool is_by_relay(const Event& event) { return !event.by.empty(); }

bool opens_a_breaker(const Event& event) {
  return event.kind == EventKind::trip_branch || event.kind == EventKind::trip_unit;
}

}  // namespace

LookAhead::LookAhead(const DefenceModel& model, ProtectedSystem state, double now_s, double end_s)
    : model_(model),
      state_(std::move(state)),
      slip_watch_(system()),
      ending_watch_(system(), end_s),
      now_s_(now_s),
      end_s_(end_s),
      work_before_s_(simulation_work_s(model.grid, system())),
      switched_s_(now_s),
      judged_from_s_(now_s),
      second_half_s_(now_s < end_s - checked_run_s / 2 ? end_s - checked_run_s / 2 : unlimited) {
  state_.system().integrate_roughly();
}

LookAhead::Stop LookAhead::run(const Limits& limits) {
  const double work_limit_s = work_s() + limits.work_s;
  while (!has_ended() && now_s_ < limits.until_s) {
    if (work_s() >= work_limit_s || model_.is_interrupted()) return Stop::out_of_work;
    const std::size_t actions_before = relay_actions_.size();
    step();
    if (system().has_diverged()) break;
    if (now_s_ < judged_from_s_ + time_tolerance_s) {
      slip_watch_.forget_turns(system());
    } else if (std::optional<Slip> slip = slip_watch_.check(system(), now_s_)) {
      slip_ = std::move(slip);
      has_slipped_late_ = now_s_ > end_s_ - checked_run_s / 2;
      return Stop::slips;
    }
    if (relay_actions_.size() > actions_before && system().lost_mw() > limits.lost_mw) return Stop::loses_too_much;
  }
  return Stop::reached;
}

void LookAhead::step() {
  const bool follows_switching =
      now_s_ < std::max(switched_s_ + short_steps_span_s, short_steps_until_s_) - time_tolerance_s;
  double until_s =
      std::min(now_s_ + std::min(longest_step_s / (follows_switching ? 2 : 1), model_.stable_step_s), end_s_);
  const auto next_order = std::ranges::find_if_not(state_.schedule(), is_by_relay);
  if (next_order != state_.schedule().end()) until_s = std::clamp(next_order->time_s, now_s_, until_s);
  const double step_s = until_s - now_s_;
  if (step_s > time_tolerance_s) state_.system().step(step_s);
  now_s_ = until_s;
  if (system().has_diverged()) return;
  state_.observe_relays(now_s_);
  apply_events();
  ending_watch_.observe(system(), step_s, now_s_);
  if (now_s_ >= second_half_s_) {
    slip_watch_.demand_calm(system());
    second_half_s_ = unlimited;
  }
}

// A relay's action takes effect at the nearest end of a step.
void LookAhead::apply_events() {
  const double due_s = now_s_ + longest_step_s / 2;
  bool is_any_due = false;
  double until_s = due_s;
  for (const Event& event : state_.schedule()) {
    if (event.time_s > (is_by_relay(event) ? due_s : now_s_ + time_tolerance_s)) {
      until_s = std::min(due_s, event.time_s - 2 * time_tolerance_s);
      break;
    }
    is_any_due = is_any_due || now_s_ >= next_shedding_s_ || event.by != name_of(RelayKind::under_voltage_shedding);
  }
  if (!is_any_due) return;
  next_shedding_s_ = now_s_ + voltage_shedding_pause_s;
  for (Event& event : state_.apply_events(until_s)) {
    if (opens_a_breaker(event) || changes_network(event.kind)) switched_s_ = now_s_;
    if (is_by_relay(event)) relay_actions_.push_back(std::move(event));
  }
  slip_watch_.update_islands(system());
}

double LookAhead::calm_for_s() const {
  return now_s_ - std::max({switched_s_, judged_from_s_, slip_watch_.last_wide_swing_s()});
}

Ending LookAhead::ending() const {
  if (has_slipped_late_) return {.shortfall = 1, .reason = "machines would go on slipping", .surely_fails = true};
  return ending_watch_.judge(model_, system());
}

}  // namespace gridsplit
