#pragma once

#include <array>
#include <memory>
#include <string>

#include "dynamics/models/catalogue.hpp"
#include "flow/sparse_lu.hpp"

namespace gridsplit {

/// A machine on its shaft, with its controllers. Phasors and admittances in its interface are on the grid's base.
class Generator {
 public:
  struct Motion {
    double angle_rad = 0;
    double slip = 0;
    Fluxes fluxes{};

    void add(const Motion& rates, double duration_s);
  };

  /// Comes to rest at the power flow's voltage and output. Returns how many controllers had a limit widened.
  int start(double vm_pu, double va_rad, Complex output_pu, double grid_base_mva, double nominal_hz);

  /// The current of its Norton equivalent in this state, which the next two calls then refer to.
  Complex inject(const Motion& state);
  Motion rates(const Motion& state, Complex voltage);
  /// Hands its present motion and terminals to the controllers.
  void measure(Complex voltage);
  void advance_controllers(double duration_s);

  void order_output(double output_mw);
  void order_voltage(double vm_pu);

  [[nodiscard]] Complex admittance() const { return admittance_ * to_grid_base_; }
  [[nodiscard]] bool is_infinite_bus() const { return machine->inertia_s == 0; }
  [[nodiscard]] Bounds power_range_mw() const {
    const Controller* const governor = controller(Duty::governor);
    return governor != nullptr ? governor->power_range_mw(base_mva) : Bounds{-unlimited, unlimited};
  }
  /// In MW s. An infinite bus outweighs all others.
  [[nodiscard]] double stored_energy() const { return is_infinite_bus() ? 1e15 : machine->inertia_s * base_mva; }

  std::string name;
  int unit = 0;
  int node = 0;
  bool is_running = true;
  double base_mva = 0;
  Complex impedance_pu;  ///< On its own base.
  std::unique_ptr<Machine> machine;
  std::array<std::unique_ptr<Controller>, 3> controllers;  ///< By duty. Without one, its output stays as it is.
  Motion motion;

 private:
  [[nodiscard]] Controller* controller(Duty duty) const { return controllers.at(static_cast<std::size_t>(duty)).get(); }

  Complex admittance_;
  double to_grid_base_ = 1;
  double nominal_rad_per_s_ = 0;
  Complex turn_;
  Complex inner_voltage_;
  Complex current_;
  Signals signals_;
  Signals at_rest_;
  double field_voltage_ = 0;
};

}  // namespace gridsplit
