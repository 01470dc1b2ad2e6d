#include "defence/online/closed_loop.hpp"

#include <algorithm>

#include "defence/online/pmus.hpp"
#include "defence/remedies/plans.hpp"
#include "grid/stopwatch.hpp"

namespace gridsplit {
namespace {

void carry_out(const DefenceModel& model, Decision decision, Simulator& simulator, ClosedLoop& loop) {
  // The simulation is up to a step past the frame, so a shorter delay cannot be kept.
  const double due_s = as_saved(decision.time_s + model.options.delay_s);
  const double split_s = std::max(due_s, as_saved(simulator.now_s() + saved_resolution));
  if (split_s >= simulator.until_s()) return;
  if (!loop.with) {
    finish_outcome(model, simulator, loop.without);
    loop.with = {decision.time_s, split_s, std::move(decision.plan), decision.remedies};
    simulator.add_plan(loop.with->plan, split_s);
    return;
  }
  for (Event& order : decision.orders) order.time_s += split_s - due_s;
  simulator.add_events(decision.orders);
  add_later_orders(model, std::move(decision.orders), loop.with->split_s, loop.with->plan);
  add_remedies(loop.with->remedies, decision.remedies);
}

}  // namespace

ClosedLoop run_closed_loop(const DefenceModel& model, Simulator simulator, Decider& decider,
                           const std::function<bool(PmuFrame&)>& spoil) {
  ClosedLoop loop;
  SimulatedPmus pmus(model.grid, model.options.frames_per_s > 0 ? model.options.frames_per_s : model.nominal_hz);
  const Stopwatch since_start;
  double deciding_s = 0;
  while (std::optional<std::vector<PmuFrame>> frames = pmus.advance(simulator)) {
    for (PmuFrame& frame : *frames) {
      if (spoil && !spoil(frame)) continue;
      const Stopwatch stopwatch;
      std::optional<Decision> decision = decider.observe(frame);
      loop.slowest_frame_s = std::max(loop.slowest_frame_s, stopwatch.seconds());
      if (decision) carry_out(model, std::move(*decision), simulator, loop);
      deciding_s += stopwatch.seconds();
    }
  }
  Outcome& last = loop.with ? *loop.with : loop.without;
  finish_outcome(model, std::move(simulator), last);
  last.run.seconds = since_start.seconds() - deciding_s;
  return loop;
}

}  // namespace gridsplit
