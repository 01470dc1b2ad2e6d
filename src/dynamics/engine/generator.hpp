#pragma once

#include <array>
#include <memory>
#include <string>

#include "dynamics/models/catalogue.hpp"
#include "flow/sparse_lu.hpp"

namespace gridsplit {

/// A generating unit in a simulation: its synchronous machine, its controllers, and a step-up transformer that is no
/// branch of the grid. A GeneratorBatch integrates it, and keeps `state` up to date.
class Generator {
 public:
  /// The steady state in which it starts.
  struct Start {
    StatorAndShaft stator;
    MachineState machine;
    Signals signals;
    Complex output_pu;  ///< At its bus, on its own base.
  };

  struct RotorState {
    double angle_rad = 0;
    double speed_deviation = 0;  ///< In per unit of the nominal speed.
    double acceleration_per_s = 0;
  };

  /// Finds the steady state at the power flow's voltage and output, which is on the grid's base. Returns how many
  /// controllers had a limit widened.
  int start(double vm_pu, double va_rad, Complex output_pu, double grid_base_mva, double nominal_hz);
  [[nodiscard]] const Start& initial() const { return *initial_; }
  /// The voltage at the machine's terminals that gives this one at its bus, at its initial output.
  [[nodiscard]] double terminal_voltage_pu(double bus_vm_pu) const;

  /// Of its Norton equivalent at its bus, on the grid's base.
  [[nodiscard]] Complex admittance(double grid_base_mva) const {
    return base_mva / grid_base_mva / impedance_to_bus_pu();
  }
  /// From its internal voltage to its bus, as the bus sees it, on its own base.
  [[nodiscard]] Complex impedance_to_bus_pu() const {
    return (impedance_pu + step_up_impedance_pu) * step_up_ratio * step_up_ratio;
  }
  [[nodiscard]] bool is_infinite_bus() const { return !is_inverter && machine->inertia_s == 0; }
  [[nodiscard]] Bounds power_range_mw() const {
    if (is_inverter) return inverter_range_mw;
    const Controller* const governor = controller(ModelKind::governor);
    return governor != nullptr ? governor->power_range_mw(base_mva) : Bounds{-unlimited, unlimited};
  }
  /// The rotor's kinetic energy at nominal speed, in MW s.
  [[nodiscard]] double stored_energy() const {
    if (is_inverter) return inverter_inertia_s * base_mva;
    return is_infinite_bus() ? infinite_bus_energy_mws : machine->inertia_s * base_mva;
  }
  [[nodiscard]] const Controller* controller(ModelKind kind) const {
    return controllers.at(static_cast<std::size_t>(kind)).get();
  }

  RotorState state;
  double initial_angle_rad = 0;
  Complex norton_current_pu;  ///< Of a machine, on the grid's base: its internal voltage times admittance().
  bool is_running = true;
  int node = 0;
  int unit = 0;
  std::string name;
  double base_mva = 0;
  Complex impedance_pu;          ///< On its own base.
  Complex step_up_impedance_pu;  ///< On its own base, and on the machine's side of the ratio.
  double step_up_ratio = 1;      ///< The bus's voltage over the machine's, without load.
  bool uses_textbook_swing_equation = false;
  // The models do not change once they have started, so copies of a simulation share them.
  std::shared_ptr<const Machine> machine;
  /// Indexed by ModelKind. Where one is null, the signal that it would give stays constant.
  std::array<std::shared_ptr<Controller>, 3> controllers;
  /// A grid-forming plant is a generator for its angle and frequency. It has no `machine` and no controllers, and an
  /// InverterBatch integrates it.
  bool is_inverter = false;
  double inverter_inertia_s = 0;
  Bounds inverter_range_mw{};

 private:
  // Large enough to outweigh all real machines in a centre of inertia, but finite, so that the mean exists.
  static constexpr double infinite_bus_energy_mws = 1e15;

  std::shared_ptr<const Start> initial_;
};

/// The signal that a controller of this kind gives.
inline double Signals::*output_of(ModelKind kind) {
  constexpr std::array outputs = {&Signals::stabiliser_output, &Signals::field_voltage, &Signals::mechanical_power};
  return outputs.at(static_cast<std::size_t>(kind));
}

}  // namespace gridsplit
