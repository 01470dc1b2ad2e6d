#pragma once

#include <optional>
#include <vector>

#include "defence/look_ahead/model.hpp"
#include "gridsplit/decider.hpp"

namespace gridsplit {

/// Keeps a model of the grid in step with the measurements (dynamic state estimation). The model's units are driven by
/// the measured voltages, so it need not know of any fault, and each rotor is drawn towards what its measured current
/// says. Its breakers follow those that are reported.
class Tracker {
 public:
  struct Estimate {
    ProtectedSystem state;  ///< On its own network again, with the orders that are still to take effect.
    double misfit_pu;       ///< The most by which it misses a measured voltage. A fault that is still on shows here.
  };

  /// To place a jump between two frames, it runs that span up to so many times.
  static constexpr int runs_per_jump = 4;

  /// Both must outlive it.
  Tracker(const DefenceModel& model, const ProtectedSystem& at_rest);

  /// Moves on to the frame, whose time on the tracker's clock is given. The first is at 0. Returns whether a breaker
  /// has moved, or has failed to, or the voltages have jumped.
  bool follow(const PmuFrame& frame, double time_s);
  /// An order to a breaker that is reported counts as carried out only when that breaker is seen to open.
  void expect(std::vector<Event> orders) { state_->add(std::move(orders)); }

  [[nodiscard]] double now_s() const { return now_s_; }
  [[nodiscard]] const PowerSystem& system() const { return state_->system(); }
  /// The orders, and the actions of its relays, that are still to come.
  [[nodiscard]] const std::vector<Event>& schedule() const { return state_->schedule(); }
  [[nodiscard]] Estimate estimate() const;

 private:
  struct Reading {
    int node = 0;
    Complex voltage_pu;
    double rad_per_s = 0;
    double measured_s = 0;
  };

  struct Span {
    int node;
    Reading from;
    Reading to;
  };

  // By how much a machine's measured internal voltage differs from the model's, in the frame of the latter.
  struct Innovation {
    int generator;
    Complex error_pu;
    double magnitude_pu;
  };

  void start_afresh();
  void run_blind(double until_s);
  void align(const PmuFrame& frame);
  [[nodiscard]] std::vector<Span> read_voltages(const PmuFrame& frame, double time_s);
  [[nodiscard]] bool is_jump(const std::vector<Span>& spans, double span_s);
  [[nodiscard]] bool read_breakers(const PmuFrame& frame, double time_s);
  [[nodiscard]] bool await_reported_breakers(const PmuFrame& frame, double time_s);
  void glide(ProtectedSystem& state, const std::vector<Span>& spans, double from_s, double to_s) const;
  void jump(ProtectedSystem& state, const std::vector<Span>& spans, double jump_s, double to_s) const;
  [[nodiscard]] double fit_jump_time_s(const PmuFrame& frame, const std::vector<Span>& spans, double to_s) const;
  [[nodiscard]] std::vector<Innovation> innovations(const PowerSystem& system, const PmuFrame& frame) const;
  void correct_rotors(const PmuFrame& frame, double span_s);

  const DefenceModel& model_;
  const ProtectedSystem& at_rest_;
  EventTargets targets_;
  std::optional<ProtectedSystem> state_;  // Always there, but it cannot be assigned to.
  std::vector<Reading> readings_;         // Of the nodes that are held, in their order.
  std::vector<Event> awaited_;            // Trips that are due, but not yet seen.
  Complex to_model_ = 1;                  // Turns a measured phasor into the model's frame of reference.
  double now_s_ = 0;
  double jumped_s_ = -unlimited;
  double last_miss_pu_ = 0;
  double noise_variance_ = 0;  // Of an innovation.
  double worst_innovation_pu_ = 0;
  bool has_begun_ = false;
};

}  // namespace gridsplit
