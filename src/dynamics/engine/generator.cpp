#include "dynamics/engine/generator.hpp"

#include <numbers>

namespace gridsplit {

void Generator::Motion::add(const Motion& rates, double duration_s) {
  angle_rad += duration_s * rates.angle_rad;
  slip += duration_s * rates.slip;
  for (std::size_t place = 0; place < fluxes.size(); ++place) fluxes[place] += duration_s * rates.fluxes[place];
}

int Generator::start(double vm_pu, double va_rad, Complex output_pu, double grid_base_mva, double nominal_hz) {
  admittance_ = 1.0 / impedance_pu;
  to_grid_base_ = base_mva / grid_base_mva;
  nominal_rad_per_s_ = 2 * std::numbers::pi * nominal_hz;
  // In the terminal's own frame, so that the rotor angle carries on from a bus angle beyond 180 degrees.
  const Complex current = std::conj(output_pu) / (vm_pu * to_grid_base_);
  const Complex inner = vm_pu + impedance_pu * current;
  const Machine::Rest rest = machine->rest(inner, current);
  motion = {va_rad + rest.angle_rad, 0, rest.fluxes};
  inject(motion);
  measure(std::polar(vm_pu, va_rad));
  signals_.base_mva = base_mva;
  signals_.mechanical_power = (inner * std::conj(current)).real();
  field_voltage_ = signals_.field_current;
  at_rest_ = signals_;
  const std::array outputs = {0.0, field_voltage_, signals_.mechanical_power};
  int widened = 0;
  for (std::size_t duty = 0; duty < controllers.size(); ++duty) {
    if (controllers[duty] && controllers[duty]->start(signals_, outputs[duty])) ++widened;
  }
  return widened;
}

Complex Generator::inject(const Motion& state) {
  turn_ = {std::cos(state.angle_rad), std::sin(state.angle_rad)};
  inner_voltage_ = machine->inner_voltage(state.fluxes) * turn_;
  return admittance() * inner_voltage_;
}

Generator::Motion Generator::rates(const Motion& state, Complex voltage) {
  Motion rates;
  current_ = (inner_voltage_ - voltage) * admittance_;
  signals_.field_current = machine->respond(state.fluxes, current_ * std::conj(turn_), field_voltage_, rates.fluxes);
  if (is_infinite_bus()) return rates;
  const double torque = (inner_voltage_ * std::conj(current_)).real();
  rates.angle_rad = nominal_rad_per_s_ * state.slip;
  rates.slip = (signals_.mechanical_power - torque - machine->damping_pu * state.slip) / (2 * machine->inertia_s);
  return rates;
}

void Generator::measure(Complex voltage) {
  rates(motion, voltage);
  signals_.voltage = std::sqrt(std::norm(voltage));
  signals_.voltage_phasor = voltage;
  signals_.current_phasor = current_;
  signals_.slip = motion.slip;
  signals_.electrical_power = (voltage * std::conj(current_)).real();
}

void Generator::advance_controllers(double duration_s) {
  if (Controller* const one = controller(Duty::stabiliser)) signals_.stabiliser = one->advance(signals_, duration_s);
  if (Controller* const one = controller(Duty::exciter)) field_voltage_ = one->advance(signals_, duration_s);
  if (Controller* const one = controller(Duty::governor))
    signals_.mechanical_power = one->advance(signals_, duration_s);
}

void Generator::order_output(double output_mw) {
  signals_.power_order = output_mw / base_mva - at_rest_.electrical_power;
  if (controller(Duty::governor) == nullptr)
    signals_.mechanical_power = at_rest_.mechanical_power + signals_.power_order;
}

// Without an exciter, the field or the classical inner voltage moves in proportion.
void Generator::order_voltage(double vm_pu) {
  const double ratio = vm_pu / (at_rest_.voltage + signals_.voltage_order);
  signals_.voltage_order = vm_pu - at_rest_.voltage;
  if (controller(Duty::exciter) != nullptr) return;
  (machine->reactance_pu == 0 ? motion.fluxes[0] : field_voltage_) *= ratio;
}

}  // namespace gridsplit
