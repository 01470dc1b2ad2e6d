#pragma once

#include <numbers>

#include "dynamics/models/exciters/exciter.hpp"

namespace gridsplit {

/// A rectifier fed from the machine's own voltage and current.
class StaticSupply {
 public:
  StaticSupply(double kp, double thetap_deg, double ki, double xl, double kc, double vbmax)
      : by_voltage_(kp * std::polar(1.0, thetap_deg * std::numbers::pi / 180)),
        by_current_(std::complex(0.0, 1.0) * (ki + by_voltage_ * xl)),
        kc_(kc),
        vbmax_(vbmax) {}

  [[nodiscard]] double voltage(const Signals& signals) const {
    const double open =
        std::sqrt(std::norm(by_voltage_ * signals.voltage_phasor + by_current_ * signals.current_phasor));
    return open > 0 ? std::min(open * rectifier_share(kc_ * signals.field_current / open), vbmax_) : 0;
  }

  [[nodiscard]] double firing_for(double field_voltage, const Signals& signals) const {
    require_parameter(voltage(signals) > 0, "its supply gives no voltage at the power flow's operating point");
    return field_voltage / voltage(signals);
  }

 private:
  std::complex<double> by_voltage_;
  std::complex<double> by_current_;
  double kc_;
  double vbmax_;
};

}  // namespace gridsplit
