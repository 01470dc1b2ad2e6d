#pragma once

#include <array>
#include <complex>
#include <memory>

#include "dynamics/models/parameters.hpp"

namespace gridsplit {

/// The states of a rotor's windings. Each model decides what they mean.
using Fluxes = std::array<double, 4>;

/// The base of every synchronous machine model. It gives the electrical equations, as an internal voltage behind a
/// fixed impedance, in per unit of the machine's own base; Generator adds the swing equation. In the rotor's frame, the
/// real part of a phasor is its q component and the imaginary part is minus its d component.
class Machine {
 public:
  using Phasor = std::complex<double>;

  struct SteadyState {
    double angle_rad;  ///< The angle of the q axis, in the frame of the phasors given.
    Fluxes fluxes;
  };

  Machine() = default;
  Machine(const Machine&) = delete;
  Machine& operator=(const Machine&) = delete;
  virtual ~Machine() = default;

  /// The rotor angle and fluxes that give this internal voltage and stator current.
  [[nodiscard]] virtual SteadyState steady_state(Phasor internal_voltage, Phasor current) const = 0;
  /// The voltage behind the impedance, in the rotor's frame.
  [[nodiscard]] virtual Phasor internal_voltage(const Fluxes& fluxes) const = 0;
  /// Sets the fluxes' time derivatives for a stator current in the rotor's frame. Returns the field current, which in
  /// the steady state equals the field voltage.
  virtual double evaluate(const Fluxes& fluxes, Phasor current, double field_voltage, Fluxes& rates) const = 0;

  /// A classical machine has no field winding, and its first flux is its constant internal voltage.
  [[nodiscard]] bool is_classical() const { return reactance_pu == 0; }

  // A model's constructor sets these.
  double inertia_s = 0;  ///< H, or 0 for an infinite bus.
  double damping_pu = 0;
  double reactance_pu = 0;        ///< 0 for a classical machine, which takes it from the grid's file.
  double fastest_rate_per_s = 0;  ///< An upper estimate of the windings' fastest mode, which limits the time step.
};

}  // namespace gridsplit
