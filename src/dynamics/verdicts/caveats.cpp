#include "dynamics/verdicts/caveats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <set>

#include "dynamics/engine/schedule.hpp"
#include "grid/naming.hpp"

namespace gridsplit {
namespace {

// Rounding alone moves a grid at rest by millionths of a degree.
constexpr double at_rest_deg = 1;
// A fault lowers voltages, unless it makes a capacitor resonate with the reactance before it.
constexpr double resonant_voltage_pu = 2;
// Securing may aim an order just beyond a limit that was broken already.
constexpr double order_tolerance_mw = 0.1;

void note_lines_left_in(const Grid& grid, Simulation& run) {
  const auto branches_of = [&](const Event& event) {
    return find_branches(grid, {event.branch.value()}, OutOfService::refuse);
  };
  std::map<int, double> opened_s;
  for (const Event& event : run.events) {
    if (event.kind != EventKind::trip_branch) continue;
    for (const int branch : branches_of(event)) opened_s.try_emplace(branch, event.time_s);
  }
  std::set<int> faulted;
  for (const Event& event : run.events) {
    if (event.kind == EventKind::fault && event.branch) faulted.insert(branches_of(event).front());
    if (event.kind != EventKind::clear || (!event.branch && event.bus != 0)) continue;
    const std::set<int> cleared = event.branch ? std::set{branches_of(event).front()} : faulted;
    for (const int branch : cleared) {
      const bool is_open = opened_s.contains(branch) && opened_s[branch] <= event.time_s + time_tolerance_s;
      if (faulted.erase(branch) == 0 || is_open) continue;
      run.assumptions.push_back(fmt::format(
          "the fault on {} vanishes without opening the line, which is milder than a fault that protection clears",
          label_of(branch_identity(grid, branch))));
    }
  }
}

// The MW that a unit can give: within its limits and its governor's or inverter's, or else what it gave at the start.
Bounds reachable_mw(const Grid& grid, const Flow& flow, const PowerSystem& system, int index) {
  const Bounds range{std::max(grid.units[index].min_mw, system.power_range_mw(index).low),
                     std::min(grid.units[index].max_mw, system.power_range_mw(index).high)};
  return {std::min(range.low, flow.unit_mw[index]), std::max(range.high, flow.unit_mw[index])};
}

// Says how a `set_shunt` or `set_tap` event goes beyond what its device can do, if it does.
std::optional<std::string> device_breach(const Grid& grid, const EventTargets& targets, const Event& event) {
  const auto is_within = [](const std::vector<double>& settings, double stated, double ordered) {
    return ordered >= std::min(settings.front(), stated) - saved_resolution &&
           ordered <= std::max(settings.back(), stated) + saved_resolution;
  };
  if (event.kind == EventKind::set_shunt) {
    const SwitchedShunt& shunt = grid.switched_shunts[targets.switched_shunt(event)];
    if (is_within(shunt.settings_mvar, shunt.mvar, event.mvar)) return std::nullopt;
    return fmt::format("shunt {} at bus {} is ordered to {:g} Mvar, and its range is {:g} to {:g}", shunt.id, event.bus,
                       event.mvar, shunt.settings_mvar.front(), shunt.settings_mvar.back());
  }
  if (event.kind != EventKind::set_tap) return std::nullopt;
  const int branch = targets.transformer(event);
  const std::string label = label_of(branch_identity(grid, branch));
  const auto changer = std::ranges::find(grid.tap_changers, branch, &TapChanger::branch_index);
  if (changer == grid.tap_changers.end()) return fmt::format("transformer {} has no tap changer in the grid", label);
  if (is_within(changer->ratios, grid.branches[branch].tap_ratio, event.tap_ratio)) return std::nullopt;
  return fmt::format("transformer {} is ordered to a ratio of {:g}, and its range is {:g} to {:g}", label,
                     event.tap_ratio, changer->ratios.front(), changer->ratios.back());
}

void note_orders_beyond_limits(const Grid& grid, const Flow& flow, const PowerSystem& system, Simulation& run) {
  const EventTargets targets(grid);
  std::vector<std::string> breaches;
  double ordered_shed_mw = 0;
  for (const Event& event : run.events) {
    if (event.kind == EventKind::shed_load) ordered_shed_mw += event.mw;
    if (const std::optional<std::string> breach = device_breach(grid, targets, event)) breaches.push_back(*breach);
    if (event.kind != EventKind::set_generation) continue;
    const std::vector<int> units = targets.units(event);
    const double ordered_mw = event.mw / static_cast<double>(units.size());
    for (const int index : units) {
      const Bounds range = reachable_mw(grid, flow, system, index);
      const double nearest_mw = std::clamp(ordered_mw, range.low, range.high);
      if (std::abs(ordered_mw - nearest_mw) <= order_tolerance_mw) continue;
      breaches.push_back(fmt::format("unit {} at bus {} is ordered to {:.1f} MW, and its limit is {:.1f}",
                                     grid.units[index].id, event.bus, ordered_mw, nearest_mw));
    }
  }
  if (!breaches.empty()) {
    run.warnings.push_back(fmt::format("the orders break a limit: {}{}", breaches.front(),
                                       breaches.size() > 1 ? fmt::format(" (and {} more)", breaches.size() - 1) : ""));
  }
  if (ordered_shed_mw > run.shed_mw + order_tolerance_mw) {
    run.warnings.push_back(fmt::format("the orders shed {:.1f} MW, but their buses had only {:.1f} MW to shed",
                                       ordered_shed_mw, run.shed_mw));
  }
}

void note_stand_ins(const Flow& flow, const Fleet& fleet, Simulation& run) {
  using enum StandIn::Kind;
  constexpr std::array kinds = {
      std::pair(constant_current, "a constant current, which neither holds a voltage nor falls out of step"),
      std::pair(similar_machine, "a similar machine model"), std::pair(similar_inverter, "a similar inverter model"),
      std::pair(fixed_controller, "controllers held fixed")};
  double generation_mw = 0;
  for (const double output_mw : flow.unit_mw) generation_mw += std::abs(output_mw);
  std::vector<std::string> parts;
  for (const auto& [kind, what] : kinds) {
    const auto units = std::ranges::count(fleet.stand_ins, kind, &StandIn::kind);
    if (units == 0) continue;
    double covered_mw = 0;
    for (const StandIn& stand_in : fleet.stand_ins)
      covered_mw += stand_in.kind == kind ? std::abs(flow.unit_mw[stand_in.unit]) : 0;
    parts.push_back(fmt::format("for {} unit{} with {:.1f} % of the generation, {}", units, units == 1 ? "" : "s",
                                generation_mw > 0 ? 100 * covered_mw / generation_mw : 0, what));
  }
  if (!parts.empty())
    run.warnings.push_back(fmt::format("stand-ins could turn the verdict: {}", fmt::join(parts, "; ")));
}

void note_iteration(const Grid& grid, const PowerSystem& system, Simulation& run) {
  const IterationRecord& record = system.iteration_record();
  if (!record.has_always_converged)
    run.warnings.push_back(fmt::format("at some steps the {} currents did not settle, and the last estimate was used",
                                       system.inverters().empty() ? "loads'" : "loads' and inverters'"));
  if (record.lost_lock_without_fault) {
    run.warnings.emplace_back(
        "without a fault on the grid, a grid-following plant lost its lock on the voltage for a time: a real one might "
        "trip");
  } else if (record.lost_lock_in_fault) {
    run.assumptions.emplace_back("a grid-following plant lost its lock on the voltage during a fault, and ran on");
  }
  if (!system.plants_dark_from_start().empty())
    run.warnings.push_back(
        fmt::format("the grid-following plants at {} have no machine or grid-forming plant in their part of the grid, "
                    "so it is dark from the start",
                    name_buses(grid, system.plants_dark_from_start())));
}

}  // namespace

void note_movement_before_events(const SynchronismMonitor& monitor, double time_s, Simulation& run) {
  const double moved_deg = monitor.largest_gain_rad() / degree_rad;
  if (moved_deg < at_rest_deg) return;
  run.warnings.push_back(
      fmt::format("the grid does not stay at rest: machines have parted by {:.1f} degrees at {:.3f} s without any "
                  "event, so its dynamic data may be at fault",
                  moved_deg, time_s));
}

void note_resonance(const Grid& grid, const DynamicNetwork& network, double time_s, Simulation& run) {
  double highest_pu = resonant_voltage_pu;
  int highest_node = -1;
  for (int node = 0; node < network.size(); ++node) {
    const double vm_pu = to_phasor(network.voltage(node)).magnitude();
    if (vm_pu <= highest_pu) continue;
    highest_pu = vm_pu;
    highest_node = node;
  }
  if (highest_node < 0) return;
  run.warnings.push_back(
      fmt::format("the fault at {:.3f} s raises bus {} to {:.1f} pu, as in a resonance with a series capacitor: a real "
                  "one would be "
                  "bypassed, so the fault may be too severe",
                  time_s, grid.buses[network.bus_of(highest_node)].number, highest_pu));
}

void note_caveats(const Grid& grid, const Flow& flow, const PowerSystem& system, const Plan* plan, Simulation& run) {
  // A verdict from a simulation holds for that run alone.
  if (plan != nullptr && plan->secure && !plan->secure->holds && !plan->secure->is_simulated)
    run.warnings.push_back("the plan's orders do not keep every limit in the steady state: " + plan->secure->reason);
  note_orders_beyond_limits(grid, flow, system, run);
  note_stand_ins(flow, system.fleet(), run);
  note_iteration(grid, system, run);
  note_lines_left_in(grid, run);
}

void note_unfinished_swing(const SynchronismMonitor& monitor, Simulation& run) {
  if (!run.stable || run.interrupted || !monitor.is_beyond_half_turn()) return;
  run.warnings.emplace_back(
      "the run ends with machines more than 180 degrees apart, before it is clear whether they slip: simulate for "
      "longer");
}

}  // namespace gridsplit
