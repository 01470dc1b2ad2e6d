#pragma once

#include "dynamics/models/exciters/exciter.hpp"

namespace gridsplit {

/// A regulator that drives a DC commutator exciter: the diagram that IEEET1, IEEEX1 and ESDC2A share.
class DcExciter : public Exciter {
 public:
  struct Data {
    double tr, ka, ta, tb, tc, vrmax, vrmin, ke, te, kf, tf, unused, e1, se1, e2, se2;
  };

  /// What powers the regulator. If the machine's terminals do, its limits scale with their voltage.
  enum class Supply : std::uint8_t { independent, terminal };

  DcExciter(const Data& data, Supply supply)
      : data_(data), supply_(supply), saturation_(data.e1, data.se1, data.e2, data.se2) {
    require_parameter(data.ka > 0 && data.te > 0, "KA and TE must be above 0");
  }

 private:
  enum Block : std::uint8_t { compensator, regulator, field, feedback };

  [[nodiscard]] double supply(const Signals& signals) const {
    return supply_ == Supply::terminal ? signals.voltage : 1;
  }

  // As in PSS/E, a KE of 0 is replaced by the value that makes the regulator's output start at 0, and a VRMAX of 0
  // by the value that drives the field voltage to E2.
  void initialise(const Signals& signals, double output) override {
    if (data_.vrmax == 0) {
      data_.vrmax = (data_.se2 + std::max(data_.ke, 0.0)) * data_.e2;
      data_.vrmin = -data_.vrmax;
    }
    if (data_.ke == 0) data_.ke = -saturation_.extra_excitation(output) / output;
    const double regulated = states_[regulator].value = data_.ke * output + saturation_.extra_excitation(output);
    widen_limits(data_.vrmin, data_.vrmax, regulated / supply(signals));
    states_[field].value = states_[feedback].value = output;
    initialise_reference(signals, states_[compensator].value = regulated / data_.ka);
  }

  double evaluate(const Signals& signals) override {
    const double output = states_[field].value;
    const double error = voltage_error(signals, data_.tr) - data_.kf * washout(states_[feedback], output, data_.tf);
    const double regulated =
        lag(states_[regulator], data_.ka * lead_lag(states_[compensator], error, data_.tc, data_.tb), data_.ta,
            {data_.vrmin * supply(signals), data_.vrmax * supply(signals)});
    states_[field].rate = (regulated - data_.ke * output - saturation_.extra_excitation(output)) / data_.te;
    return output;
  }

  Data data_;
  Supply supply_;
  Saturation saturation_;
};

}  // namespace gridsplit
