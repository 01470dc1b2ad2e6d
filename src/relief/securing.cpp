#include "relief/securing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "flow/network.hpp"
#include "grid/event_targets.hpp"
#include "grid/stopwatch.hpp"
#include "grid/topology.hpp"
#include "islanding/verification.hpp"
#include "relief/control.hpp"
#include "relief/island_relief.hpp"
#include "relief/limits.hpp"
#include "relief/options.hpp"
#include "relief/orders.hpp"

namespace gridsplit {
namespace {

std::vector<double> priorities_by_index(const Grid& grid, const SecureOptions& options) {
  check_options(options);
  std::vector<double> priorities(grid.buses.size(), 1);
  const EventTargets targets(grid);
  for (const auto& [bus, priority] : options.priorities) {
    priorities[targets.bus({.bus = bus})] = priority;
  }
  return priorities;
}

// Ranks violations of different kinds: a thousandth of a pu counts like a MW or a degree.
double severity(const Violation& violation) {
  return std::abs(violation.value - violation.limit) * (violation.kind == LimitKind::voltage ? per_mille : 1);
}

// Why the island does not hold, or empty if it does.
std::string failure_reason(const Flow& flow, int island, const std::vector<LocatedViolation>& violations) {
  if (flow.islands[island].dark) return "it has no generation";
  if (!flow.islands[island].converged) return "no orders were found under which its power flow has a solution";
  const Violation* worst = nullptr;
  for (const auto& [bus, violation] : violations) {
    if (flow.island_of_bus[bus] != island || violation.preexisting) continue;
    if (worst == nullptr || severity(violation) > severity(*worst)) worst = &violation;
  }
  return worst == nullptr ? "" : "with the best orders found, " + describe(*worst);
}

// Not every tool reads DC links or infinite reactive limits, so they become loads and very wide limits.
void make_portable(Grid& grid) {
  constexpr double no_limit_mvar = 1e5;
  for (const DcLink& link : grid.dc_links) {
    if (!exists(grid, link)) continue;
    for (const Converter& end : {link.from, link.to}) {
      grid.buses[end.bus_index].load_mw -= end.injection_mw;
      grid.buses[end.bus_index].load_mvar -= end.injection_mvar;
    }
  }
  grid.dc_links.clear();
  for (Unit& unit : grid.units) {
    if (std::isinf(unit.min_mvar)) unit.min_mvar = -no_limit_mvar;
    if (std::isinf(unit.max_mvar)) unit.max_mvar = no_limit_mvar;
  }
}

}  // namespace

Securing::Securing(const Grid& grid, const std::vector<TrippedBranch>& outages, const SecureOptions& options)
    : options_(options),
      priorities_(priorities_by_index(grid, options)),
      start_(starting_point(grid, outages, options.reserve_percent, options.max_angle_deg)) {}

void Securing::leave_voltage_room(double low_pu, double high_pu, double room_pu) {
  for (Bus& bus : start_.applied.buses) {
    if (bus.is_star_point) continue;
    bus.vm_min_pu = std::max(bus.vm_min_pu, std::min(low_pu, bus.vm_pu) + room_pu);
    bus.vm_max_pu = std::min(bus.vm_max_pu, std::max(high_pu, bus.vm_pu) - room_pu);
  }
}

void Securing::spread_reductions(double max_share) {
  for (Unit& unit : start_.applied.units)
    unit.min_mw = std::max(unit.min_mw, unit.output_mw - max_share * std::abs(unit.output_mw));
}

std::optional<double> Securing::secure(Plan& plan, double max_shed_mw) const {
  const Grid before = split_grid(start_.applied, plan);
  Grid after = before;
  std::vector<Network> networks = split_into_networks(before);
  // Small islands come first, as they are the quickest way to find that a cut sheds too much.
  std::ranges::stable_sort(networks, {}, &Network::size);
  double shed_mw = 0;
  for (const Network& network : networks) {
    if (network.sources.empty()) continue;
    if (!relieve_island(before, network, priorities_, max_shed_mw - shed_mw, after)) return std::nullopt;
    for (const BusIndex bus : network.buses) {
      if (priorities_[bus] != unlimited)
        shed_mw += priorities_[bus] * (before.buses[bus].load_mw - after.buses[bus].load_mw);
    }
  }
  plan.secure = verify(plan, before, after);
  plan.warnings.insert(plan.warnings.end(), start_.warnings.begin(), start_.warnings.end());
  return shed_mw;
}

// The verdict comes from a separate AC power flow, so that it does not depend on the linear programs being right.
Security Securing::verify(const Plan& plan, const Grid& before, const Grid& after) const {
  const Flow flow = power_flow(after);
  const std::vector<LocatedViolation> violations = find_violations(start_.stated, after, flow);
  Security security{.holds = true};
  record_options(options_, security);
  for (const LocatedViolation& located : violations) security.violations.push_back(located.violation);
  std::vector<char> is_saved(before.buses.size());
  const BusLookup lookup(before.buses);
  for (const Island& planned : plan.islands) {
    const int island = flow.island_of_bus[lookup.find(planned.buses.front()).value()];
    IslandSecurity& verdict =
        security.islands.emplace_back(IslandSecurity{.reason = failure_reason(flow, island, violations)});
    verdict.holds = verdict.reason.empty();
    if (!verdict.holds) {
      security.reason += fmt::format("{}island {} cannot be saved: {}", security.holds ? "" : "; ",
                                     security.islands.size(), verdict.reason);
      security.holds = false;
      continue;
    }
    for (const BusNumber number : planned.buses) {
      const BusIndex bus = lookup.find(number).value();
      is_saved[bus] = 1;
      verdict.shed_mw += before.buses[bus].load_mw - after.buses[bus].load_mw;
    }
    security.shed_mw += verdict.shed_mw;
  }
  security.actions = orders_between(before, after, is_saved);
  for (std::size_t index = 0; index < before.units.size(); ++index) {
    const Unit& unit = before.units[index];
    if (!exists(before, unit) || !is_saved[unit.bus_index]) continue;
    security.moved_mw += std::abs((after.units[index].in_service ? after.units[index].output_mw : 0) - unit.output_mw);
  }
  return security;
}

Plan secure(const Grid& grid, const Plan& plan, const SecureOptions& options) {
  const Stopwatch stopwatch;
  Plan secured = rescore_plan(grid, plan);
  if (!secured.valid()) return secured;
  Securing(grid, secured.outages, options).secure(secured);
  secured.secure->seconds = stopwatch.seconds();
  return secured;
}

Grid grid_after(const Grid& grid, const Plan& plan) {
  if (!plan.secure) throw InputError("the plan has not been secured");
  const Plan here = rescore_plan(grid, plan);
  Grid after = split_grid(
      starting_point(grid, here.outages, plan.secure->reserve_percent, plan.secure->max_angle_deg).applied, here);
  carry_out(after, plan.secure->actions);
  make_portable(after);
  make_bus_kinds_explicit(after);
  adopt_flow(after, power_flow(after));
  return after;
}

}  // namespace gridsplit
