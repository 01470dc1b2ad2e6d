#pragma once

#include "dynamics/models/controller.hpp"

namespace gridsplit {

/// The base of every exciter: the voltage transducer, which uses the last state, and the comparison with the reference.
class Exciter : public Controller {
 protected:
  /// Sets the reference so that voltage_error() starts at `error`.
  void initialise_reference(const Signals& signals, double error) {
    states_.back().value = signals.voltage;
    reference_ = signals.voltage + error;
  }

  /// Vref + Vs - V / (1 + s TR)
  double voltage_error(const Signals& signals, double transducer_s) {
    return reference_ + signals.voltage_setpoint_change + signals.stabiliser_output -
           lag(states_.back(), signals.voltage, transducer_s);
  }

 private:
  double reference_ = 0;
};

}  // namespace gridsplit
