#include "defence/outcome.hpp"

#include <algorithm>
#include <cmath>

#include "defence/final_limits.hpp"
#include "defence/look_ahead/ending.hpp"
#include "dynamics/verdicts/saved.hpp"
#include "grid/stopwatch.hpp"

namespace gridsplit {
namespace {

std::ptrdiff_t breakers_of(const Plan& plan) {
  if (!plan.secure) return 0;
  return std::ssize(plan.tripped) + std::ranges::count_if(plan.secure->actions, [](const Event& action) {
           return action.kind <= EventKind::shed_load;
         });
}

}  // namespace

void finish_outcome(const DefenceModel& model, Simulator simulator, Outcome& outcome) {
  const Stopwatch stopwatch;
  simulator.run_before(unlimited);
  if (outcome.plan.secure) judge_final_limits(model.grid, model.flow, simulator.state().system(), outcome.plan);
  std::vector<int> running;
  for (const IslandMachines& machines : machines_by_island(simulator.state().system()))
    running.insert(running.end(), machines.generators.begin(), machines.generators.end());
  outcome.run = std::move(simulator).finish();
  outcome.keeps_step = outcome.run.stable && outcome.run.lost_mw < model.most_lost_mw();
  outcome.is_sound = outcome.keeps_step && std::ranges::max(times_off_speed_s(outcome.run, running)) <= narrow_escape_s;
  outcome.run.seconds = stopwatch.seconds();
}

bool is_better(const Outcome& first, const Outcome& second) {
  if (first.run.saved != second.run.saved) return first.run.saved;
  if (!first.run.saved && first.keeps_step != second.keeps_step) return first.keeps_step;
  if (std::abs(first.run.lost_mw - second.run.lost_mw) > same_loss_mw) return first.run.lost_mw < second.run.lost_mw;
  if (first.plan.secure && second.plan.secure && first.is_sound != second.is_sound) return first.is_sound;
  if (std::abs(first.run.lost_generation_mw - second.run.lost_generation_mw) > same_loss_mw)
    return first.run.lost_generation_mw < second.run.lost_generation_mw;
  return breakers_of(first.plan) < breakers_of(second.plan);
}

}  // namespace gridsplit
