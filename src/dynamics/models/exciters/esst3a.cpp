#include "dynamics/models/exciters/static_supply.hpp"

namespace gridsplit {
namespace {

class Esst3a : public Exciter {
 public:
  struct Data {
    double tr, vimax, vimin, km, tc, tb, ka, ta, vrmax, vrmin, kg, kp, ki, vbmax, kc, xl, vgmax, thetap, tm, vmmax,
        vmmin;
  };

  explicit Esst3a(const Data& data)
      : data_(data), supply_(data.kp, data.thetap, data.ki, data.xl, data.kc, data.vbmax) {
    require_parameter(data.ka > 0 && data.km > 0, "KA and KM must be above 0");
    data_.tm = std::max(data.tm, instant_s);  // The feedback needs a state to come from.
  }

 private:
  enum Block : std::uint8_t { compensator, regulator, firing };

  void settle(const Signals& signals, double output) override {
    widen(data_.vmmin, data_.vmmax, states_[firing].value = supply_.firing_for(output, signals));
    const double regulated = states_[regulator].value =
        states_[firing].value / data_.km + std::min(data_.kg * output, data_.vgmax);
    widen(data_.vrmin, data_.vrmax, regulated);
    widen(data_.vimin, data_.vimax, regulated / data_.ka);
    settle_reference(signals, states_[compensator].value = regulated / data_.ka);
  }

  double respond(const Signals& signals) override {
    const Bounds firing_bounds{data_.vmmin, data_.vmmax};
    const double output = supply_.voltage(signals) * firing_bounds.clamp(states_[firing].value);
    const double error = Bounds{data_.vimin, data_.vimax}.clamp(voltage_error(signals, data_.tr));
    const double regulated =
        lag(states_[regulator], data_.ka * lead_lag(states_[compensator], error, data_.tc, data_.tb), data_.ta,
            {data_.vrmin, data_.vrmax});
    lag(states_[firing], data_.km * (regulated - std::min(data_.kg * output, data_.vgmax)), data_.tm, firing_bounds);
    return output;
  }

  Data data_;
  StaticSupply supply_;
};

}  // namespace

std::unique_ptr<Controller> make_esst3a(Parameters parameters) {
  return std::make_unique<Esst3a>(unpack<Esst3a::Data>(parameters));
}

}  // namespace gridsplit
