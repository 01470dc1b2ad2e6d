#include "dynamics/models/exciters/dc_exciter.hpp"

namespace gridsplit {

// Its regulator is fed from the terminals, so its limits fall with their voltage.
std::unique_ptr<Controller> make_esdc2a(Parameters parameters) {
  return std::make_unique<DcExciter>(unpack<DcExciter::Data>(parameters), DcExciter::Supply::terminal);
}

}  // namespace gridsplit
