#pragma once

#include <array>
#include <complex>

namespace gridsplit {

using Fluxes = std::array<double, 4>;

/// A machine's electrical side: an inner voltage behind a fixed impedance, in per unit of its own base. In the rotor's
/// frame, a phasor is q - jd.
class Machine {
 public:
  using Phasor = std::complex<double>;

  struct Rest {
    double angle_rad;  ///< Of the q axis, in the frame of the phasors given.
    Fluxes fluxes;
  };

  Machine() = default;
  Machine(const Machine&) = delete;
  Machine& operator=(const Machine&) = delete;
  virtual ~Machine() = default;

  [[nodiscard]] virtual Rest rest(Phasor inner_voltage, Phasor current) const = 0;
  [[nodiscard]] virtual Phasor inner_voltage(const Fluxes& fluxes) const = 0;
  /// Sets the fluxes' rates, and returns the field current, which at rest equals the field voltage.
  virtual double respond(const Fluxes& fluxes, Phasor current, double field_voltage, Fluxes& rates) const = 0;

  double inertia_s = 0;  ///< 0 for an infinite bus.
  double damping_pu = 0;
  double reactance_pu = 0;  ///< 0 for a classical machine, which takes it from the grid.
  double fastest_per_s = 0;
};

}  // namespace gridsplit
