#pragma once

#include "dynamics/models/catalogue.hpp"

namespace gridsplit {

/// One axis of a rotor with a main winding and a damper. The current counts positive where it weakens the flux.
class RotorAxis {
 public:
  RotorAxis(double synchronous, double transient, double subtransient, double leakage, double damper_s)
      : above_transient_(synchronous - transient),
        above_leakage_(transient - leakage),
        main_share_((subtransient - leakage) / above_leakage_),
        damper_s_(damper_s) {
    require_parameter(subtransient > 0 && transient > 0 && transient != leakage,
                      "X' and X'' must be above 0, and X' must differ from Xl");
    require_parameter(damper_s > 0, "its time constants must be above 0");
  }

  /// The main winding's flux and the damper's that give this subtransient flux at rest.
  [[nodiscard]] std::pair<double, double> rest(double subtransient_flux, double current) const {
    const double main = subtransient_flux + (1 - main_share_) * above_leakage_ * current;
    return {main, main - above_leakage_ * current};
  }

  [[nodiscard]] double subtransient_flux(double main, double damper) const {
    return damper + main_share_ * (main - damper);
  }
  /// Without saturation.
  [[nodiscard]] double main_current(double main, double damper, double current) const {
    return main + above_transient_ * (main_share_ * current + (1 - main_share_) * (main - damper) / above_leakage_);
  }
  [[nodiscard]] double damper_rate(double main, double damper, double current) const {
    return (main - damper - above_leakage_ * current) / damper_s_;
  }
  /// With the terminals shorted.
  [[nodiscard]] double fastest_per_s(double subtransient) const {
    return (1 + std::abs((1 - main_share_) * above_leakage_) / subtransient) / damper_s_;
  }

 private:
  double above_transient_;
  double above_leakage_;
  double main_share_;
  double damper_s_;
};

}  // namespace gridsplit
