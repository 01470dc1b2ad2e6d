#include "dynamics/models/dc_exciter.hpp"

namespace gridsplit {

std::unique_ptr<Controller> make_ieeex1(Parameters parameters) {
  return std::make_unique<DcExciter>(unpack<DcExciter::Data>(parameters), DcExciter::Supply::terminal);
}

}  // namespace gridsplit
