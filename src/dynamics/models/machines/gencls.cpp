#include "dynamics/models/machines/machine.hpp"

namespace gridsplit {
namespace {

// The classical machine: a constant voltage behind a reactance.
class Gencls : public Machine {
 public:
  struct Data {
    double h, d;
  };

  explicit Gencls(const Data& data) {
    require_parameter(data.h >= 0, "H must not be negative");
    inertia_s = data.h;
    damping_pu = data.d;
  }

  [[nodiscard]] SteadyState steady_state(Phasor internal_voltage, Phasor /*current*/) const override {
    return {std::arg(internal_voltage), {std::abs(internal_voltage)}};
  }
  [[nodiscard]] Phasor internal_voltage(const Fluxes& fluxes) const override { return fluxes[0]; }
  double evaluate(const Fluxes& fluxes, Phasor /*current*/, double /*field_voltage*/, Fluxes& rates) const override {
    rates = {};
    return fluxes[0];
  }
};

}  // namespace

std::unique_ptr<Machine> make_gencls(Parameters parameters) {
  return std::make_unique<Gencls>(read_parameters<Gencls::Data>(parameters));
}

}  // namespace gridsplit
