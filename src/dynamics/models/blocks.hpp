#pragma once

#include <algorithm>
#include <cmath>

namespace gridsplit {

// The blocks of the models' diagrams. Each sets its state's rate and returns its output. At rest, the state of a lag,
// lead-lag or washout equals its input.

struct State {
  double value = 0;
  double rate = 0;
};

/// A time constant below this counts as 0.
inline constexpr double instant_s = 1e-3;

struct Bounds {
  double low;
  double high;

  /// Unlike std::clamp, it bears bounds that have crossed.
  [[nodiscard]] double clamp(double value) const { return std::min(std::max(value, low), high); }
};

/// 1 / (1 + sT)
inline double lag(State& state, double input, double time_s) {
  if (time_s < instant_s) return input;
  state.rate = (input - state.value) / time_s;
  return state.value;
}

/// 1 / s, without windup.
inline double integrate(State& state, double rate, Bounds bounds) {
  state.value = bounds.clamp(state.value);
  const bool is_held = (state.value >= bounds.high && rate > 0) || (state.value <= bounds.low && rate < 0);
  state.rate = is_held ? 0 : rate;
  return state.value;
}

/// 1 / (1 + sT), without windup.
inline double lag(State& state, double input, double time_s, Bounds bounds) {
  return time_s < instant_s ? bounds.clamp(input)
                            : integrate(state, (input - bounds.clamp(state.value)) / time_s, bounds);
}

/// (1 + s lead) / (1 + s lag), bypassed without a lag.
inline double lead_lag(State& state, double input, double lead_s, double lag_s) {
  if (lag_s < instant_s) return input;
  state.rate = (input - state.value) / lag_s;
  return state.value + lead_s * state.rate;
}

/// s / (1 + sT), 0 without a T.
inline double washout(State& state, double input, double time_s) {
  if (time_s < instant_s) return 0;
  return state.rate = (input - state.value) / time_s;
}

/// B (x - A)^2 through two points (x, x S(x)). There is none where a point is 0.
class Saturation {
 public:
  Saturation(double first, double at_first, double second, double at_second) {
    const double ratio = std::sqrt(first * at_first / (second * at_second));
    if (!(ratio > 0) || !std::isfinite(ratio) || (ratio - 1) * (first - second) <= 0) return;
    start_ = second - (first - second) / (ratio - 1);
    gain_ = second * at_second / ((second - start_) * (second - start_));
  }

  /// x S(x)
  [[nodiscard]] double excess(double x) const {
    return x > std::max(start_, 0.0) ? gain_ * (x - start_) * (x - start_) : 0;
  }

 private:
  double start_ = 0;
  double gain_ = 0;
};

/// The share of its open voltage that a rectifier gives under load (IEEE 421.5).
inline double rectifier_share(double load) {
  if (load <= 0.433) return 1 - 0.577 * std::max(load, 0.0);
  if (load < 0.75) return std::sqrt(0.75 - load * load);
  return std::max(1.732 * (1 - load), 0.0);
}

}  // namespace gridsplit
