#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "coherency/grouping.hpp"
#include "defence/candidate_cuts.hpp"
#include "defence/forecast.hpp"
#include "grid/stopwatch.hpp"
#include "grid/topology.hpp"
#include "gridsplit/defence.hpp"
#include "relief/securing.hpp"

namespace gridsplit {
namespace {

constexpr int cuts_for_a_grouping = 4;
constexpr double modest_shed_share = 0.2;

// What the control centre knows when it acts: the grid less what has tripped or been shed.
struct Situation {
  Grid grid;
  Problem problem;
  double load_mw = 0;
};

Situation situation_at(const Grid& grid, const Problem& problem, const std::vector<Event>& events, double time_s) {
  Situation situation{grid, problem};
  std::vector<Event> orders;
  for (const Event& event : events) {
    if (event.time_s > time_s) continue;
    if (event.kind == EventKind::trip_branch) situation.problem.outages.push_back(event.branch.value());
    if (event.kind > EventKind::trip_branch) orders.push_back(event);
  }
  for (const Event& order : orders) {
    try {
      carry_out(situation.grid, {order});
    } catch (const InputError&) {
      continue;  // It names a unit that has tripped already.
    }
  }
  for (const Bus& bus : grid.buses) situation.load_mw += exists(bus) ? std::max(bus.load_mw, 0.0) : 0;
  return situation;
}

class Defender {
 public:
  Defender(const Grid& grid, const Dynamics& dynamics, const std::vector<Event>& events, const DefenceOptions& options,
           Defence& result)
      : grid_(grid),
        dynamics_(dynamics),
        events_(events),
        options_(options),
        result_(result),
        situation_(situation_at(grid, options.problem, result.without.events, *result.detected_s)) {}

  void run() {
    for (Grouping grouping : likely_groupings(result_.without.angles_deg, *result_.detected_s, options_.delay_s)) {
      make_splittable(situation_.grid, situation_.problem, WalledIn::leaves_its_group, grouping);
      if (grouping.groups.size() < 2 || std::ranges::count(tried_groups_, grouping.groups) > 0) continue;
      tried_groups_.push_back(grouping.groups);
      for (Plan& plan : secured_plans(grouping)) {
        try_plan(std::move(plan));
        if (is_done()) return;
      }
    }
  }

 private:
  [[nodiscard]] bool is_done() const {
    const std::atomic<bool>* const interrupt = options_.simulation.interrupt;
    return (result_.succeeds && result_.with->shed_mw < modest_shed_share * situation_.load_mw) ||
           (interrupt != nullptr && interrupt->load());
  }

  // Those that hold first, and of them those that shed least.
  std::vector<Plan> secured_plans(const Grouping& grouping) {
    situation_.problem.groups = grouping.groups;
    CandidateCuts cuts(situation_.grid, situation_.problem, options_.search);
    if (result_.groups.empty()) result_.groups = grouping.groups;
    if (!cuts.own().valid()) {
      if (result_.reason.empty()) result_.reason = "no split was found: " + cuts.own().reason;
      return {};
    }
    std::vector<Plan> plans = {cuts.own()};
    for (int tried = 0; tried < cuts_for_a_grouping; ++tried) {
      if (std::optional<Plan> other = cuts.other(tried)) plans.push_back(std::move(*other));
    }
    const Securing securing(situation_.grid, cuts.own().outages, options_.secure);
    for (Plan& plan : plans) {
      securing.secure(plan);
      plan.warnings.insert(plan.warnings.end(), grouping.warnings.begin(), grouping.warnings.end());
    }
    const auto merit = [](const Plan& plan) {
      return std::pair(!plan.secure->holds, std::round(plan.secure->shed_mw));
    };
    for (auto next = plans.begin(); next != plans.end(); ++next) {  // Stable, and there are few.
      std::rotate(std::ranges::upper_bound(plans.begin(), next, merit(*next), {}, merit), next, next + 1);
    }
    return plans;
  }

  void try_plan(Plan plan) {
    SimulationOptions simulation = options_.simulation;
    simulation.plan = &plan;
    simulation.split_s = *result_.split_s;
    Simulation with = simulate(grid_, dynamics_, events_, simulation);
    ++result_.plans_tried;
    if (getenv("DV"))
      fprintf(stderr, "  groups %zu (%zu) holds %d shed %.0f: %s | %s\n", plan.islands.size(),
              plan.problem.groups.back().size(), plan.secure->holds, with.shed_mw, with.reason.c_str(),
              plan.secure->reason.c_str());
    if (result_.with && rank(with) >= rank(*result_.with)) return;
    result_.succeeds = with.survives;
    result_.groups = plan.problem.groups;
    result_.plan = std::move(plan);
    result_.with = std::move(with);
  }

  // Lower is better: by the buses that do not survive, then by the load shed.
  static std::tuple<bool, std::size_t, double> rank(const Simulation& run) {
    std::size_t lost_buses = run.islands.empty() ? SIZE_MAX : 0;
    for (const SimulatedIsland& island : run.islands) lost_buses += island.survives ? 0 : island.buses.size();
    return {!run.survives, lost_buses, run.shed_mw};
  }

  const Grid& grid_;
  const Dynamics& dynamics_;
  const std::vector<Event>& events_;
  const DefenceOptions& options_;
  Defence& result_;
  Situation situation_;
  std::vector<Groups> tried_groups_;
};

void respond_to_loss(const Grid& grid, const Dynamics& dynamics, const std::vector<Event>& events,
                     const DefenceOptions& options, Defence& result) {
  result.detected_s = result.without.lost_synchronism_s;
  if (*result.detected_s + options.delay_s >= options.simulation.until_s) {
    result.reason = "the machines fall out of step too near the end of the run to show a split: simulate for longer";
    return;
  }
  result.split_s = *result.detected_s + options.delay_s;
  Defender(grid, dynamics, events, options, result).run();
  if (result.succeeds) {
    result.reason.clear();
  } else if (result.with) {
    result.reason = fmt::format("the islands survive under none of the plans tried ({}); under the best, {}",
                                result.plans_tried, result.with->reason);
  } else if (result.reason.empty()) {
    result.reason = "the machines that fall out of step cannot be parted into groups";
  }
}

}  // namespace

Defence defend(const Grid& grid, const Dynamics& dynamics, const std::vector<Event>& events,
               const DefenceOptions& options) {
  const Stopwatch stopwatch;
  if (!(options.delay_s >= 0)) throw InputError("the delay must not be negative");
  SimulationOptions without_plan = options.simulation;
  without_plan.plan = nullptr;
  Defence result{.without = simulate(grid, dynamics, events, without_plan)};
  if (result.without.lost_synchronism_s && !result.without.interrupted) {
    respond_to_loss(grid, dynamics, events, options, result);
  } else {
    result.succeeds = result.without.stable && !result.without.interrupted;
    if (!result.succeeds) result.reason = result.without.reason;
  }
  result.seconds = stopwatch.seconds();
  return result;
}

}  // namespace gridsplit
