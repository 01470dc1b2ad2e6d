#include "dynamics/models/catalogue.hpp"

namespace gridsplit {
namespace {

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

  [[nodiscard]] Rest rest(Phasor inner_voltage, Phasor /*current*/) const override {
    return {std::arg(inner_voltage), {std::abs(inner_voltage)}};
  }
  [[nodiscard]] Phasor inner_voltage(const Fluxes& fluxes) const override { return fluxes[0]; }
  double respond(const Fluxes& fluxes, Phasor /*current*/, double /*field_voltage*/, Fluxes& rates) const override {
    rates = {};
    return fluxes[0];
  }
};

}  // namespace

std::unique_ptr<Machine> make_gencls(Parameters parameters) {
  return std::make_unique<Gencls>(unpack<Gencls::Data>(parameters));
}

}  // namespace gridsplit
