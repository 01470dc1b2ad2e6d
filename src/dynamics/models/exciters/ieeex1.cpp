#include "dynamics/models/exciters/dc_exciter.hpp"

namespace gridsplit {

// A DC exciter. Programs differ on whether its limits follow the terminal voltage. They do here, as in ANDES.
std::unique_ptr<Controller> make_ieeex1(Parameters parameters) {
  return std::make_unique<DcExciter>(read_parameters<DcExciter::Data>(parameters), DcExciter::Supply::terminal);
}

}  // namespace gridsplit
