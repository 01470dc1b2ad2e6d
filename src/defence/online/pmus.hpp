#pragma once

#include <cstdint>
#include <vector>

#include "dynamics/simulator.hpp"
#include "gridsplit/decider.hpp"

namespace gridsplit {

/// Ideal PMUs at every bus and unit of a simulation, with the state of every breaker. A frame shows its instant
/// exactly, but for what switches in that very instant. They only read, so the run is the same without them.
class SimulatedPmus {
 public:
  SimulatedPmus(const Grid& grid, double frames_per_s);

  /// Lets the simulation take a step, and returns the frames that fall within it. Returns nothing at the end of the
  /// run.
  std::optional<std::vector<PmuFrame>> advance(Simulator& simulator);

 private:
  [[nodiscard]] double next_frame_s() const { return static_cast<double>(next_frame_) / frames_per_s_; }
  [[nodiscard]] PmuFrame read(const Simulator& simulator) const;

  const Grid& grid_;
  double frames_per_s_;
  std::int64_t next_frame_ = 0;
  PmuFrame last_;  // At the end of the last step, after its events.
};

}  // namespace gridsplit
