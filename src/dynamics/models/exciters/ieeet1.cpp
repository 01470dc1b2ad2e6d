#include "dynamics/models/exciters/dc_exciter.hpp"

namespace gridsplit {

// The 1968 type 1, which has no lead-lag.
std::unique_ptr<Controller> make_ieeet1(Parameters parameters) {
  struct Data {
    double tr, ka, ta, vrmax, vrmin, ke, te, kf, tf, unused, e1, se1, e2, se2;
  };
  const auto [tr, ka, ta, vrmax, vrmin, ke, te, kf, tf, unused, e1, se1, e2, se2] = unpack<Data>(parameters);
  return std::make_unique<DcExciter>(
      DcExciter::Data{tr, ka, ta, 0, 0, vrmax, vrmin, ke, te, kf, tf, unused, e1, se1, e2, se2},
      DcExciter::Supply::own);
}

}  // namespace gridsplit
