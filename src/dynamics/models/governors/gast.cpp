#include "dynamics/models/catalogue.hpp"
#include "gridsplit/grid.hpp"

namespace gridsplit {
namespace {

class Gast : public Controller {
 public:
  struct Data {
    double r, t1, t2, t3, at, kt, vmax, vmin, dturb;
  };

  explicit Gast(const Data& data) : data_(data) {
    require_parameter(data.r > 0, "R must be above 0");
    data_.t3 = std::max(data.t3, instant_s);  // The load limit needs a state to come from.
  }

  [[nodiscard]] Bounds power_range_mw(double base_mva) const override {
    return {base_mva * data_.vmin, base_mva * std::min(data_.vmax, data_.at)};
  }

 private:
  enum Block : std::uint8_t { valve, fuel, exhaust };

  void settle(const Signals& /*signals*/, double output) override {
    double no_floor = -unlimited;
    widen(data_.vmin, data_.vmax, output);
    widen(no_floor, data_.at, output);
    reference_ = states_[valve].value = states_[fuel].value = states_[exhaust].value = output;
  }

  double respond(const Signals& signals) override {
    const double wanted = reference_ + signals.power_order - signals.slip / data_.r;
    const double allowed = data_.at + data_.kt * (data_.at - states_[exhaust].value);
    const double flow = lag(
        states_[fuel], lag(states_[valve], std::min(wanted, allowed), data_.t1, {data_.vmin, data_.vmax}), data_.t2);
    lag(states_[exhaust], flow, data_.t3);
    return flow - data_.dturb * signals.slip;
  }

  Data data_;
  double reference_ = 0;
};

}  // namespace

std::unique_ptr<Controller> make_gast(Parameters parameters) {
  return std::make_unique<Gast>(unpack<Gast::Data>(parameters));
}

}  // namespace gridsplit
