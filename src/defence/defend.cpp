#include <fmt/format.h>

#include <algorithm>

#include "defence/hindsight.hpp"
#include "defence/options.hpp"
#include "dynamics/verdicts/saved.hpp"

namespace gridsplit {
namespace {

// The planner's search sets in when the decider foresaw the slip or, if that is earlier, when the slip shows. For a
// grid that keeps step, it sets in with the last event before any relay acts.
std::optional<double> hindsight_start_s(const Simulation& without, std::optional<double> detected_s) {
  if (without.lost_synchronism_s) return std::min(*without.lost_synchronism_s, detected_s.value_or(unlimited));
  const auto first_relay = std::ranges::find_if(without.events, [](const Event& event) { return !event.by.empty(); });
  if ((without.saved && without.lost_mw == 0) || first_relay == without.events.begin()) return detected_s;
  return std::min(std::prev(first_relay)->time_s, detected_s.value_or(unlimited));
}

// A defence is judged over 20 s at least, since a shorter run can hide a collapse.
class Study {
 public:
  Study(const Grid& grid, const Dynamics& dynamics, const std::vector<Event>& events, const DefenceOptions& options)
      : grid_(grid), dynamics_(dynamics), events_(events), options_(options), shown_(simulation_of(options)) {}

  Defence run() && {
    SimulationStart start = prepare_simulation(grid_, dynamics_, events_, shown_);
    if (start.flow.converged) {
      decide(std::move(start));
    } else {
      result_.without = simulate(grid_, dynamics_, events_, shown_);
    }
    if (result_.reason.empty()) result_.reason = last_run().why_not_saved;
    result_.succeeds = result_.reason.empty();
    result_.seconds = stopwatch_.seconds();
    return std::move(result_);
  }

 private:
  [[nodiscard]] const Simulation& last_run() const { return result_.with ? *result_.with : result_.without; }

  void decide(SimulationStart start) {
    SimulationOptions whole = shown_;
    whole.until_s = std::max(whole.until_s, checked_run_s);
    const Simulator at_rest(grid_, std::move(start), whole);
    const DefenceModel model(grid_, at_rest.flow(), at_rest.state().system(), at_rest.nominal_hz(), options_);
    Decider decider(grid_, dynamics_, options_);
    ClosedLoop loop = run_closed_loop(model, at_rest, decider);
    result_.plans_tried = decider.plans_tried();
    result_.detected_s = decider.detected_s();
    if (options_.is_online) {
      result_.decision_s = loop.slowest_frame_s;
    } else if (const std::optional<double> start_s = hindsight_start_s(loop.without.run, decider.detected_s())) {
      if (*start_s + options_.delay_s < shown_.until_s && !model.is_interrupted())
        result_.plans_tried += improve_in_hindsight(model, at_rest, *start_s, stopwatch_, loop);
      if (loop.with && (loop.with->run.interrupted || !is_better(*loop.with, loop.without))) loop.with.reset();
      if (!result_.detected_s) result_.detected_s = loop.without.run.lost_synchronism_s;
    }
    const bool is_too_late = loop.with && loop.with->split_s >= shown_.until_s;
    if (is_too_late) loop.with.reset();
    adopt(std::move(loop));
    if (model.is_interrupted() && !last_run().saved) {
      result_.reason = fmt::format("interrupted after {} remedies were tried", result_.plans_tried);
    } else if (whole.until_s > shown_.until_s) {
      shorten_runs();
    }
    if (is_too_late && !last_run().saved)
      result_.reason =
          last_run().why_not_saved + "; the run ends before any breaker is to open, so simulate for longer";
    explain_failure();
  }

  void adopt(ClosedLoop loop) {
    result_.without = std::move(loop.without.run);
    if (!loop.with) return;
    result_.detected_s = loop.with->decided_s;
    result_.split_s = loop.with->split_s;
    result_.groups = loop.with->plan.problem.groups;
    result_.plan = std::move(loop.with->plan);
    result_.remedies = std::move(loop.with->remedies);
    result_.with = std::move(loop.with->run);
  }

  // What the short run lists must save the grid by itself: a replay has no relays and no later orders.
  void shorten_runs() {
    if (result_.detected_s > shown_.until_s) result_.detected_s.reset();
    result_.without = simulate(grid_, dynamics_, events_, shown_);
    if (result_.plan) {
      SimulationOptions with_plan = shown_;
      with_plan.plan = &*result_.plan;
      with_plan.split_s = result_.split_s.value();
      result_.with = simulate(grid_, dynamics_, events_, with_plan);
    }
    if (!last_run().saved) return;
    SimulationOptions replay = shown_;
    replay.until_s = checked_run_s;
    replay.protection.reset();
    replay.shedding_stages.clear();
    replay.records_voltages = false;
    const Simulation longer = simulate(grid_, dynamics_, last_run().events, replay);
    if (!longer.saved)
      result_.reason = fmt::format("the run is too short: if nothing more happens until {:g} s, {}", checked_run_s,
                                   longer.why_not_saved);
  }

  void explain_failure() {
    const Simulation& run = last_run();
    if (!result_.reason.empty() || run.saved || run.diverged || result_.plans_tried == 0 || options_.is_online) return;
    result_.reason = fmt::format("none of the plans tried ({}) saves it; {}, {}", result_.plans_tried,
                                 result_.with ? "under the best" : "with the relays alone", run.why_not_saved);
  }

  const Grid& grid_;
  const Dynamics& dynamics_;
  const std::vector<Event>& events_;
  const DefenceOptions& options_;
  SimulationOptions shown_;
  Stopwatch stopwatch_;
  Defence result_;
};

}  // namespace

Defence defend(const Grid& grid, const Dynamics& dynamics, const std::vector<Event>& events,
               const DefenceOptions& options) {
  check_options(options);
  return Study(grid, dynamics, events, options).run();
}

}  // namespace gridsplit
