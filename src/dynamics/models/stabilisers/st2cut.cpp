#include "dynamics/models/stabilisers/stabiliser_input.hpp"

namespace gridsplit {
namespace {

class St2cut : public Controller {
 public:
  struct Data {
    StabiliserInput first, second;
    double k1, k2, t1, t2, t3, t4, t5, t6, t7, t8, t9, t10, lsmax, lsmin, vcu, vcl;
  };

  explicit St2cut(const Data& data) : data_(data) {
    require_parameter(data.t4 >= instant_s, "T4 must be above 0");
    require_parameter(data.lsmin <= 0 && data.lsmax >= 0, "its limits must lie on either side of 0");
  }

 private:
  enum Block : std::uint8_t { first_filter, second_filter, reset, first_lead, second_lead, third_lead };

  void settle(const Signals& signals, double /*output*/) override { at_rest_ = signals; }

  double respond(const Signals& signals) override {
    double signal =
        lag(states_[first_filter], data_.k1 * (data_.first.of(signals) - data_.first.of(at_rest_)), data_.t1) +
        lag(states_[second_filter], data_.k2 * (data_.second.of(signals) - data_.second.of(at_rest_)), data_.t2);
    signal =
        data_.t3 > 0 ? data_.t3 * washout(states_[reset], signal, data_.t4) : lag(states_[reset], signal, data_.t4);
    signal = lead_lag(states_[first_lead], signal, data_.t5, data_.t6);
    signal = lead_lag(states_[second_lead], signal, data_.t7, data_.t8);
    signal = lead_lag(states_[third_lead], signal, data_.t9, data_.t10);
    const double rise = signals.voltage - at_rest_.voltage;
    const bool is_cut_out = (data_.vcu != 0 && rise > data_.vcu) || (data_.vcl != 0 && rise < data_.vcl);
    return is_cut_out ? 0 : Bounds{data_.lsmin, data_.lsmax}.clamp(signal);
  }

  Data data_;
  Signals at_rest_;
};

}  // namespace

std::unique_ptr<Controller> make_st2cut(Parameters parameters) {
  const auto data = unpack<St2cut::Data>(parameters);
  return data.first.is_known() && data.second.is_known() ? std::make_unique<St2cut>(data) : nullptr;
}

}  // namespace gridsplit
