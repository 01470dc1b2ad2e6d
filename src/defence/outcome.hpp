#pragma once

#include <memory>

#include "defence/look_ahead/model.hpp"
#include "dynamics/simulator.hpp"

namespace gridsplit {

/// A plan, and the full simulation with it.
struct Outcome {
  double decided_s = 0;
  double split_s = 0;
  Plan plan;
  std::vector<Remedy> remedies;
  Simulation run;
  bool keeps_step = false;  ///< With most of its load, as a dark grid is stable too.
  bool is_sound = false;    ///< It keeps step, and no machine that runs on has nearly tripped for its speed.
};

/// Runs the simulation to its end, and judges the plan's limits there. It has the outcome's orders already.
void finish_outcome(const DefenceModel& model, Simulator simulator, Outcome& outcome);

/// Whether the first saves the grid and the second does not, or it loses less load, or else less generation, or else
/// opens fewer breakers. To keep step comes before the load where both fail. To be sound comes next after the load
/// where both have a plan.
bool is_better(const Outcome& first, const Outcome& second);

}  // namespace gridsplit
