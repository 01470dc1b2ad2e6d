#pragma once

#include "dynamics/models/catalogue.hpp"

namespace gridsplit {

/// What all exciters share: a measured voltage, compared with a reference.
class Exciter : public Controller {
 protected:
  void settle_reference(const Signals& signals, double error) {
    states_.back().value = signals.voltage;
    reference_ = signals.voltage + error;
  }

  double voltage_error(const Signals& signals, double transducer_s) {
    return reference_ + signals.voltage_order + signals.stabiliser - lag(states_.back(), signals.voltage, transducer_s);
  }

 private:
  double reference_ = 0;
};

}  // namespace gridsplit
