#pragma once

#include <cstdint>

#include "defence/look_ahead/ending.hpp"
#include "defence/look_ahead/slip_watch.hpp"
#include "defence/look_ahead/work.hpp"

namespace gridsplit {

/// A quick simulation from some state on, with relays, to see what a remedy would do. It takes long steps, lets relays
/// act only at their ends, and keeps no curves. It can pause, and a copy runs on by itself.
class LookAhead {
 public:
  enum class Stop : std::uint8_t { reached, slips, out_of_work, loses_too_much };

  struct Limits {
    double until_s = unlimited;
    double work_s = unlimited;
    double lost_mw = unlimited;
  };

  LookAhead(const DefenceModel& model, ProtectedSystem state, double now_s, double end_s);

  void add_orders(std::vector<Event> orders) { state_.add(std::move(orders)); }
  /// What slips before the breakers open is past helping.
  void ignore_slips_until(double time_s) { judged_from_s_ = std::max(judged_from_s_, time_s); }
  /// Halves the steps for this long, where a close case hangs on them.
  void take_care_for(double span_s) { short_steps_until_s_ = std::max(short_steps_until_s_, now_s_ + span_s); }
  Stop run(const Limits& limits);

  [[nodiscard]] const DefenceModel& model() const { return model_; }
  [[nodiscard]] const ProtectedSystem& state() const { return state_; }
  [[nodiscard]] const PowerSystem& system() const { return state_.system(); }
  [[nodiscard]] double now_s() const { return now_s_; }
  [[nodiscard]] bool has_ended() const { return now_s_ > end_s_ - time_tolerance_s || system().has_diverged(); }
  /// The latest one.
  [[nodiscard]] const std::optional<Slip>& slip() const { return slip_; }
  /// For how long the machines have swung by less than 180 degrees, and none has tripped.
  [[nodiscard]] double calm_for_s() const;
  [[nodiscard]] const std::vector<Event>& relay_actions() const { return relay_actions_; }
  /// Only once it has ended.
  [[nodiscard]] Ending ending() const;
  /// Since the state that it was made from.
  [[nodiscard]] double work_s() const { return simulation_work_s(model_.grid, system()) - work_before_s_; }

 private:
  void step();
  void apply_events();

  const DefenceModel& model_;
  ProtectedSystem state_;
  SlipWatch slip_watch_;
  EndingWatch ending_watch_;
  std::optional<Slip> slip_;
  std::vector<Event> relay_actions_;
  double now_s_;
  double end_s_;
  double work_before_s_;
  double short_steps_until_s_ = 0;
  double switched_s_;              // When a breaker last opened.
  double judged_from_s_;           // No slip counts before this.
  double second_half_s_;           // Unlimited once it has begun.
  double next_shedding_s_ = 0;     // Relays' shedding waits for this.
  bool has_slipped_late_ = false;  // In the second half.
};

}  // namespace gridsplit
