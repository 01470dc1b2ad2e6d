#pragma once

#include "dynamics/models/controller.hpp"

namespace gridsplit {

/// A stabiliser's input, by PSS/E's code for it.
struct StabiliserInput {
  double code;
  double remote_bus;

  static constexpr double none = 0;
  static constexpr double speed = 1;
  static constexpr double electrical_power = 3;
  static constexpr double accelerating_power = 4;
  static constexpr double voltage = 5;

  [[nodiscard]] bool is_supported() const {
    return code == none || code == speed || code == electrical_power || code == accelerating_power ||
           (code == voltage && remote_bus == 0);
  }

  [[nodiscard]] double value(const Signals& signals) const {
    if (code == speed) return signals.speed_deviation;
    if (code == electrical_power) return signals.electrical_power;
    if (code == accelerating_power) return signals.mechanical_power - signals.electrical_power;
    return code == voltage ? signals.voltage : 0;
  }
};

}  // namespace gridsplit
