#include "dynamics/models/machines/rotor_axis.hpp"

namespace gridsplit {
namespace {

// Salient poles. The fluxes are E'q, the d damper's and E''d.
class Gensal : public Machine {
 public:
  struct Data {
    double td1, td2, tq2, h, d, xd, xq, xd1, x2, xl, s10, s12;
  };

  explicit Gensal(const Data& data)
      : data_(data), d_axis_(data.xd, data.xd1, data.x2, data.xl, data.td2), saturation_(1, data.s10, 1.2, data.s12) {
    require_parameter(data.h > 0 && data.td1 > 0 && data.tq2 > 0, "H and its time constants must be above 0");
    inertia_s = data.h;
    damping_pu = data.d;
    reactance_pu = data.x2;
    fastest_per_s =
        std::max(d_axis_.fastest_per_s(data.x2) + data.xd / data.xd1 / data.td1, data.xq / data.x2 / data.tq2);
  }

  [[nodiscard]] Rest rest(Phasor inner_voltage, Phasor current) const override {
    const double angle_rad = std::arg(inner_voltage + Phasor(0, data_.xq - data_.x2) * current);
    const Phasor turn = std::polar(1.0, -angle_rad);
    const auto [field, damper] = d_axis_.rest((inner_voltage * turn).real(), -(current * turn).imag());
    return {angle_rad, {field, damper, -(inner_voltage * turn).imag()}};
  }

  [[nodiscard]] Phasor inner_voltage(const Fluxes& fluxes) const override {
    return {d_axis_.subtransient_flux(fluxes[0], fluxes[1]), -fluxes[2]};
  }

  double respond(const Fluxes& fluxes, Phasor current, double field_voltage, Fluxes& rates) const override {
    const double field_current =
        d_axis_.main_current(fluxes[0], fluxes[1], -current.imag()) + saturation_.excess(fluxes[0]);
    rates = {(field_voltage - field_current) / data_.td1, d_axis_.damper_rate(fluxes[0], fluxes[1], -current.imag()),
             ((data_.xq - data_.x2) * current.real() - fluxes[2]) / data_.tq2};
    return field_current;
  }

 private:
  Data data_;
  RotorAxis d_axis_;
  Saturation saturation_;
};

}  // namespace

std::unique_ptr<Machine> make_gensal(Parameters parameters) {
  return std::make_unique<Gensal>(unpack<Gensal::Data>(parameters));
}

}  // namespace gridsplit
