#include "dynamics/models/exciters/exciter.hpp"
#include "gridsplit/grid.hpp"

namespace gridsplit {
namespace {

class Esac1a : public Exciter {
 public:
  struct Data {
    double tr, tb, tc, ka, ta, vamax, vamin, te, kf, tf, kc, kd, ke, e1, se1, e2, se2, vrmax, vrmin;
  };

  explicit Esac1a(const Data& data) : data_(data), saturation_(data.e1, data.se1, data.e2, data.se2) {
    require_parameter(data.ka > 0 && data.te > 0, "KA and TE must be above 0");
  }

 private:
  enum Block : std::uint8_t { compensator, regulator, alternator, feedback };

  [[nodiscard]] double rectified(double open, const Signals& signals) const {
    return open > 0 ? open * rectifier_share(data_.kc * signals.field_current / open) : 0;
  }

  [[nodiscard]] double own_field_current(double open, const Signals& signals) const {
    return data_.ke * open + saturation_.excess(open) + data_.kd * signals.field_current;
  }

  void settle(const Signals& signals, double output) override {
    require_parameter(output > 0, "it cannot give the negative field voltage that the power flow needs");
    Bounds open{output, 2 * (output + std::abs(data_.kc * signals.field_current))};
    for (int halving = 0; halving < 60; ++halving) {
      const double middle = (open.low + open.high) / 2;
      (rectified(middle, signals) < output ? open.low : open.high) = middle;
    }
    states_[alternator].value = open.high;
    const double regulated = states_[regulator].value = states_[feedback].value = own_field_current(open.high, signals);
    widen(data_.vamin, data_.vamax, regulated);
    widen(data_.vrmin, data_.vrmax, regulated);
    settle_reference(signals, states_[compensator].value = regulated / data_.ka);
  }

  double respond(const Signals& signals) override {
    const double drawn = own_field_current(states_[alternator].value, signals);
    const double error = voltage_error(signals, data_.tr) - data_.kf * washout(states_[feedback], drawn, data_.tf);
    const double amplified =
        lag(states_[regulator], data_.ka * lead_lag(states_[compensator], error, data_.tc, data_.tb), data_.ta,
            {data_.vamin, data_.vamax});
    const double regulated = Bounds{data_.vrmin, data_.vrmax}.clamp(amplified);
    return rectified(integrate(states_[alternator], (regulated - drawn) / data_.te, {0, unlimited}), signals);
  }

  Data data_;
  Saturation saturation_;
};

}  // namespace

std::unique_ptr<Controller> make_esac1a(Parameters parameters) {
  return std::make_unique<Esac1a>(unpack<Esac1a::Data>(parameters));
}

}  // namespace gridsplit
