#include "dynamics/models/catalogue.hpp"

namespace gridsplit {
namespace {

class Hygov : public Controller {
 public:
  struct Data {
    double permanent_r, temporary_r, tr, tf, tg, velm, gmax, gmin, tw, at, dturb, qnl;
  };

  explicit Hygov(const Data& data) : data_(data) {
    require_parameter(data.temporary_r > 0 && data.tr > 0 && data.tw > 0 && data.at > 0,
                      "r, Tr, Tw and At must be above 0");
    data_.tf = std::max(data.tf, instant_s);  // The gate's speed needs the error's rate.
  }

  [[nodiscard]] Bounds power_range_mw(double base_mva) const override {
    return {base_mva * data_.at * (data_.gmin - data_.qnl), base_mva * data_.at * (data_.gmax - data_.qnl)};
  }

 private:
  enum Block : std::uint8_t { filter, wanted_gate, gate, water };

  // The water column grows stiff without bound as the gate shuts.
  static constexpr double least_gate = 0.02;

  void settle(const Signals& /*signals*/, double output) override {
    reference_ = states_[wanted_gate].value = states_[gate].value = output / data_.at + data_.qnl;
    widen(data_.gmin, data_.gmax, reference_);
    states_[water].value = std::max(reference_, least_gate);
    leak_ = states_[water].value - reference_;
  }

  double respond(const Signals& signals) override {
    const double gate_error = reference_ + signals.power_order / data_.at - states_[wanted_gate].value;
    const double error = lag(states_[filter], data_.permanent_r * gate_error - signals.slip, data_.tf);
    const double speed =
        Bounds{-data_.velm, data_.velm}.clamp((error / data_.tr + states_[filter].rate) / data_.temporary_r);
    const double opening = std::max(
        lag(states_[gate], integrate(states_[wanted_gate], speed, {data_.gmin, data_.gmax}), data_.tg), least_gate);
    const double flow = states_[water].value;
    const double head = flow * flow / (opening * opening);
    states_[water].rate = (1 - head) / data_.tw;
    return data_.at * head * (flow - data_.qnl - leak_) - data_.dturb * opening * signals.slip;
  }

  Data data_;
  double reference_ = 0;
  double leak_ = 0;
};

}  // namespace

std::unique_ptr<Controller> make_hygov(Parameters parameters) {
  return std::make_unique<Hygov>(unpack<Hygov::Data>(parameters));
}

}  // namespace gridsplit
