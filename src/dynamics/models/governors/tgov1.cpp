#include "dynamics/models/catalogue.hpp"

namespace gridsplit {
namespace {

class Tgov1 : public Controller {
 public:
  struct Data {
    double r, t1, vmax, vmin, t2, t3, dt;
  };

  explicit Tgov1(const Data& data) : data_(data) { require_parameter(data.r > 0, "R must be above 0"); }

  [[nodiscard]] Bounds power_range_mw(double base_mva) const override {
    return {base_mva * data_.vmin, base_mva * data_.vmax};
  }

 private:
  enum Block : std::uint8_t { valve, reheater };

  void settle(const Signals& /*signals*/, double output) override {
    widen(data_.vmin, data_.vmax, output);
    reference_ = states_[valve].value = states_[reheater].value = output;
  }

  double respond(const Signals& signals) override {
    const double opening = lag(states_[valve], reference_ + signals.power_order - signals.slip / data_.r, data_.t1,
                               {data_.vmin, data_.vmax});
    return lead_lag(states_[reheater], opening, data_.t2, data_.t3) - data_.dt * signals.slip;
  }

  Data data_;
  double reference_ = 0;
};

}  // namespace

std::unique_ptr<Controller> make_tgov1(Parameters parameters) {
  return std::make_unique<Tgov1>(unpack<Tgov1::Data>(parameters));
}

}  // namespace gridsplit
