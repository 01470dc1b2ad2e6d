#include "dynamics/models/stabilisers/stabiliser_input.hpp"

namespace gridsplit {
namespace {

class Ieeest : public Controller {
 public:
  struct Data {
    StabiliserInput input;
    double a1, a2, a3, a4, a5, a6, t1, t2, t3, t4, t5, t6, ks, lsmax, lsmin, vcu, vcl;
  };

  explicit Ieeest(const Data& data)
      : data_(data),
        denominator_{1, data.a1 + data.a3, data.a2 + data.a4 + data.a1 * data.a3, data.a1 * data.a4 + data.a2 * data.a3,
                     data.a2 * data.a4} {
    while (denominator_[order_] == 0) --order_;
    require_parameter(data.t6 >= instant_s || data.ks == 0, "T6 must be above 0");
    require_parameter(data.lsmin <= 0 && data.lsmax >= 0, "its limits must lie on either side of 0");
  }

 private:
  enum Block : std::uint8_t { first_lead = 4, second_lead, reset };  // The filter's states come first.

  // Its washout takes out what is steady, so it can work on the change since the start.
  void settle(const Signals& signals, double /*output*/) override { at_rest_ = data_.input.of(signals); }

  // The states are a signal and its derivatives, from which the numerator is put together.
  double filter(double change) {
    std::array<double, 5> derivatives{};
    for (int power = 0; power < order_; ++power) {
      derivatives[power] = states_[power].value;
      change -= denominator_[power] * derivatives[power];
    }
    derivatives[order_] = change / denominator_[order_];
    for (int power = 0; power < order_; ++power) states_[power].rate = derivatives[power + 1];
    return derivatives[0] + data_.a5 * derivatives[1] + data_.a6 * derivatives[2];
  }

  double respond(const Signals& signals) override {
    const double led = lead_lag(states_[first_lead], filter(data_.input.of(signals) - at_rest_), data_.t1, data_.t2);
    const double output = data_.ks * data_.t5 *
                          washout(states_[reset], lead_lag(states_[second_lead], led, data_.t3, data_.t4), data_.t6);
    const bool is_cut_out = (data_.vcu != 0 && signals.voltage > data_.vcu) || signals.voltage < data_.vcl;
    return is_cut_out ? 0 : Bounds{data_.lsmin, data_.lsmax}.clamp(output);
  }

  Data data_;
  std::array<double, 5> denominator_;
  int order_ = 4;
  double at_rest_ = 0;
};

}  // namespace

std::unique_ptr<Controller> make_ieeest(Parameters parameters) {
  const auto data = unpack<Ieeest::Data>(parameters);
  return data.input.is_known() ? std::make_unique<Ieeest>(data) : nullptr;
}

}  // namespace gridsplit
