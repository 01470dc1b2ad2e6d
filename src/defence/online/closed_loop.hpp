#pragma once

#include <functional>

#include "defence/outcome.hpp"
#include "gridsplit/decider.hpp"

namespace gridsplit {

struct ClosedLoop {
  Outcome without;
  std::optional<Outcome> with;  ///< If the decider ordered anything.
  double slowest_frame_s = 0;
};

/// Runs the simulation with ideal PMUs that feed the decider, and carries out what that orders. Only frames pass to it.
/// `spoil` may change a frame on its way, or lose it by returning false.
ClosedLoop run_closed_loop(const DefenceModel& model, Simulator simulator, Decider& decider,
                           const std::function<bool(PmuFrame&)>& spoil = {});

}  // namespace gridsplit
