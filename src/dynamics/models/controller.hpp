#pragma once

#include <array>
#include <complex>

#include "dynamics/models/blocks.hpp"
#include "gridsplit/grid.hpp"

namespace gridsplit {

/// What a machine's controllers can see, in per unit of its own base.
struct Signals {
  double voltage = 1;
  std::complex<double> voltage_phasor;
  std::complex<double> current_phasor;
  double slip = 0;  ///< The speed above nominal.
  double electrical_power = 0;
  double mechanical_power = 0;
  double field_current = 0;
  double stabiliser = 0;
  double base_mva = 0;
  /// How far orders have moved the set points.
  double voltage_order = 0;
  double power_order = 0;
};

/// An exciter, governor or stabiliser.
class Controller {
 public:
  Controller() = default;
  Controller(const Controller&) = delete;
  Controller& operator=(const Controller&) = delete;
  virtual ~Controller() = default;

  /// Comes to rest with this output. Returns whether a limit had to be widened for that.
  bool start(const Signals& signals, double output);
  /// With the signals held, in as many steps as its fastest loop needs. Returns the output at the end.
  double advance(const Signals& signals, double duration_s);
  /// What a governor's limits let its turbine give for good, on a machine of this base.
  [[nodiscard]] virtual Bounds power_range_mw(double /*base_mva*/) const { return {-unlimited, unlimited}; }

 protected:
  static constexpr int most_states = 10;

  virtual void settle(const Signals& signals, double output) = 0;
  /// Sets the states' rates, and returns the output.
  virtual double respond(const Signals& signals) = 0;

  /// Makes room for a value at rest.
  void widen(double& low, double& high, double value) {
    was_widened_ = was_widened_ || value < low - 1e-9 || value > high + 1e-9;
    low = std::min(low, value);
    high = std::max(high, value);
  }

  std::array<State, most_states> states_;

 private:
  double fastest_rate(const Signals& signals);

  double fastest_per_s_ = 0;
  bool was_widened_ = false;
};

}  // namespace gridsplit
