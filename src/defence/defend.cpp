#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "coherency/splittable_groups.hpp"
#include "defence/candidate_cuts.hpp"
#include "defence/forecast.hpp"
#include "dynamics/engine/fleet.hpp"
#include "grid/stopwatch.hpp"
#include "grid/topology.hpp"
#include "gridsplit/defence.hpp"
#include "relief/securing.hpp"
#include "relief/split_grid.hpp"

namespace gridsplit {
namespace {

constexpr int cuts_for_a_grouping = 4;
constexpr int most_plans = 40;
constexpr double quick_loss_s = 0.5;
constexpr double regulator_droop_pu = 0.02;  // Real regulators miss the set points that a power flow holds.
constexpr double modest_shed_share = 0.2;

// What the control centre knows when it acts: the grid less what has tripped or been shed.
struct Situation {
  Grid grid;
  Problem problem;
  double load_mw = 0;
};

Situation situation_at(const Grid& grid, const Problem& problem, const std::vector<Event>& events, double time_s) {
  Situation situation{grid_at(grid, events, time_s), problem};
  for (const Event& event : events) {
    if (event.kind == EventKind::trip_branch && event.time_s <= time_s)
      situation.problem.outages.push_back(event.branch.value());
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
        situation_(situation_at(grid, options.problem, result.without.events, *result.detected_s)) {
    // An order beyond a governor's limits would not be followed.
    for (const Generator& generator : assemble_fleet(grid, dynamics, true).generators) {
      Unit& unit = situation_.grid.units[generator.unit];
      unit.min_mw = std::max(unit.min_mw, generator.power_range_mw().low);
      unit.max_mw = std::min(unit.max_mw, generator.power_range_mw().high);
    }
  }

  void run() {
    search();
    if (result_.with && !result_.with->stable) result_.with = simulate_with(*result_.plan, false);
  }

 private:
  void search() {
    const bool has_governors = std::ranges::any_of(dynamics_.records, [](const ModelRecord& record) {
      const Model* const model = find_model(record.model);
      return model != nullptr && model->duty == Duty::governor;
    });
    for (Grouping grouping : likely_groupings(result_.without.angles_deg, *result_.detected_s, options_.delay_s)) {
      // Without governors, islands that stay in step are all that groups can give; the frequency is left to chance.
      if (!has_governors && result_.with && result_.with->stable) return;
      make_splittable(situation_.grid, situation_.problem, WalledIn::leaves_its_group, grouping);
      if (grouping.groups.size() < 2 || std::ranges::count(tried_groups_, grouping.groups) > 0) continue;
      tried_groups_.push_back(grouping.groups);
      int quick_losses = 0;
      for (Plan& plan : secured_plans(grouping)) {
        const std::optional<double> lost_s = try_plan(std::move(plan));
        if (is_done()) return;
        // A group that parts at once was wrong, whatever the cut.
        if (lost_s && *lost_s < *result_.split_s + quick_loss_s && ++quick_losses == 2) break;
      }
    }
  }

  [[nodiscard]] bool is_done() const {
    const std::atomic<bool>* const interrupt = options_.simulation.interrupt;
    return (result_.succeeds && result_.with->shed_mw < modest_shed_share * situation_.load_mw) ||
           result_.plans_tried == most_plans || (interrupt != nullptr && interrupt->load());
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
    Securing cautious = securing;
    cautious.leave_voltage_room(options_.simulation.bands.min_voltage_pu, options_.simulation.bands.max_voltage_pu,
                                regulator_droop_pu);
    for (Plan& plan : plans) {
      Plan with_room = plan;
      cautious.secure(with_room);
      if (with_room.secure->holds) {
        plan = std::move(with_room);
      } else {
        securing.secure(plan);
      }
      if (!plan.secure->holds) add_balancing_orders(plan);
      plan.warnings.insert(plan.warnings.end(), grouping.warnings.begin(), grouping.warnings.end());
    }
    const auto merit = [](const Plan& plan) {
      return std::pair(!plan.secure->holds, std::round(plan.secure->shed_mw));
    };
    for (auto next = plans.begin(); next != plans.end(); ++next) {  // Stable, and there are few.
      std::rotate(std::ranges::upper_bound(plans.begin(), next, merit(*next), {}, merit), next, next + 1);
    }
    if (std::optional<Plan> even = with_spread_reductions(plans.front(), cautious))
      plans.insert(plans.begin() + 1, std::move(*even));
    return plans;
  }

  // The least movement may take an island's whole surplus from one unit, which widens the angles that already swing.
  static std::optional<Plan> with_spread_reductions(Plan plan, Securing securing) {
    double share = 0;
    for (const Island& island : plan.islands)
      share = std::max(share, island.surplus_mw / std::max(island.generation_mw, 1.0));
    const std::vector<std::string> warnings = plan.warnings;
    securing.spread_reductions(1.1 * share + 0.002);
    securing.secure(plan);
    plan.warnings = warnings;
    const bool trips_units = std::ranges::count(plan.secure->actions, EventKind::trip_unit, &Event::kind) > 0;
    return plan.secure->holds && !trips_units ? std::optional(plan) : std::nullopt;
  }

  // An island that cannot keep its limits still has a better chance in balance than with no orders at all.
  void add_balancing_orders(Plan& plan) const {
    Grid lax = situation_.grid;
    for (Branch& branch : lax.branches) branch.rating_mva = 0;
    for (Unit& unit : lax.units) std::tie(unit.min_mvar, unit.max_mvar) = std::pair(-unlimited, unlimited);
    for (Bus& bus : lax.buses)
      std::tie(bus.vm_min_pu, bus.vm_max_pu) =
          std::pair(options_.simulation.bands.min_voltage_pu, options_.simulation.bands.max_voltage_pu);
    Plan balanced = plan;
    Securing(lax, plan.outages, options_.secure).secure(balanced);
    plan.secure->actions = balanced.secure->actions;
    plan.secure->shed_mw = balanced.secure->shed_mw;
    plan.secure->moved_mw = balanced.secure->moved_mw;
    for (std::size_t island = 0; island < plan.islands.size(); ++island)
      plan.secure->islands[island].shed_mw = balanced.secure->islands[island].shed_mw;
    plan.warnings.emplace_back(
        "no orders keep every limit, so these only balance the islands, whatever the ratings and reactive limits");
  }

  [[nodiscard]] Simulation simulate_with(const Plan& plan, bool is_trial) const {
    SimulationOptions simulation = options_.simulation;
    simulation.plan = &plan;
    simulation.split_s = *result_.split_s;
    simulation.ends_out_of_step = is_trial;
    return simulate(grid_, dynamics_, events_, simulation);
  }

  // Returns when the islands lost step, if they did.
  std::optional<double> try_plan(Plan plan) {
    Simulation with = simulate_with(plan, true);
    ++result_.plans_tried;
    const std::optional<double> lost_s = with.lost_synchronism_s;
    if (result_.with && rank(with) >= rank(*result_.with)) return lost_s;
    result_.succeeds = with.survives;
    result_.groups = plan.problem.groups;
    result_.plan = std::move(plan);
    result_.with = std::move(with);
    return lost_s;
  }

  // Lower is better. Among failures the likeliest plan stands, as shedding more to fail less saves nothing.
  static std::tuple<bool, bool, double> rank(const Simulation& run) {
    return {!run.survives, !run.stable, run.survives ? run.shed_mw : 0};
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
