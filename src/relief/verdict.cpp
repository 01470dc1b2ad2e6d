#include "relief/verdict.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "grid/bus_lookup.hpp"
#include "grid/topology.hpp"
#include "relief/limits.hpp"
#include "relief/orders.hpp"

namespace gridsplit {
namespace {

// Less load than this is what rounding leaves of a load that is shed whole.
constexpr double least_load_mw = 1e-4;

bool has_load(const Grid& grid, const Flow& flow, int island) {
  for (std::size_t bus = 0; bus < grid.buses.size(); ++bus) {
    if (flow.island_of_bus[bus] == island && grid.buses[bus].load_mw > least_load_mw) return true;
  }
  return false;
}

// Why the island does not hold, or empty if it does.
std::string failure_reason(const Grid& grid, const Flow& flow, int island,
                           const std::vector<LocatedViolation>& violations) {
  const auto runs_here = [&](const Unit& unit) {
    return exists(grid, unit) && flow.island_of_bus[unit.bus_index] == island;
  };
  if (flow.islands[island].dark)
    return std::ranges::any_of(grid.units, runs_here) ? "nothing in it forms a voltage" : "it has no generation";
  if (std::ranges::none_of(grid.units, [&](const Unit& unit) { return runs_here(unit) && can_carry_island(unit); }) &&
      has_load(grid, flow, island))
    return "the units that form its voltage have no MW with which to hold its frequency";
  if (!flow.islands[island].converged) return "no orders were found under which its power flow has a stable solution";
  const Violation* worst = nullptr;
  for (const auto& [bus, violation] : violations) {
    if (flow.island_of_bus[bus] != island || violation.preexisting) continue;
    if (worst == nullptr || severity(violation) > severity(*worst)) worst = &violation;
  }
  return worst == nullptr ? "" : "with the best orders found, " + describe(*worst);
}

// Of several slack buses on one busbar, a power flow lets one take up the balance, and the split may change which. The
// others give the file's MW unless they get an order.
void restore_stated_slack_mw(Grid& grid, const Grid& stated) {
  if (std::ranges::count(stated.buses, BusKind::slack, &Bus::kind) < 2) return;
  for (std::size_t index = 0; index < grid.units.size(); ++index) {
    const Bus& bus = stated.buses[grid.units[index].bus_index];
    if (bus.kind == BusKind::slack) grid.units[index].output_mw = stated.units[index].output_mw;
  }
}

double positive_load_mw(const Grid& grid, const BusLookup& lookup, BusNumber bus) {
  return std::max(grid.buses[lookup.find(bus).value()].load_mw, 0.0);
}

std::vector<BusIndex> parts_after_split(const Grid& grid, const Plan& plan) {
  std::vector<int> cut;
  cut.reserve(plan.tripped.size());
  for (const TrippedBranch& branch : plan.tripped) cut.push_back(branch.position - 1);
  return connected_parts(grid, cut);
}

}  // namespace

OrdersVerdict judge_orders(const Plan& plan, const Grid& stated, Grid split, const Grid& wanted) {
  Security security{.holds = true};
  std::vector<double> shed_mw(split.buses.size());
  std::vector<double> moved_mw(split.buses.size());
  for (std::size_t bus = 0; bus < split.buses.size(); ++bus) {
    shed_mw[bus] = split.buses[bus].load_mw - wanted.buses[bus].load_mw;
    split.buses[bus].vm_pu = wanted.buses[bus].vm_pu;
    split.buses[bus].va_deg = wanted.buses[bus].va_deg;
  }
  for (std::size_t index = 0; index < split.units.size(); ++index) {
    const Unit& unit = split.units[index];
    if (!exists(split, unit)) continue;
    moved_mw[unit.bus_index] +=
        std::abs((wanted.units[index].in_service ? wanted.units[index].output_mw : 0) - unit.output_mw);
  }
  restore_stated_slack_mw(split, stated);
  security.actions = orders_between(split, wanted);
  carry_out(split, security.actions);
  Flow flow = power_flow(split);
  const std::vector<LocatedViolation> violations = find_violations(stated, split, flow);
  for (const LocatedViolation& located : violations) security.violations.push_back(located.violation);

  std::vector<char> is_saved(split.buses.size());
  const BusLookup lookup(split.buses);
  for (const Island& planned : plan.islands) {
    const int island = flow.island_of_bus[lookup.find(planned.buses.front()).value()];
    IslandSecurity& verdict =
        security.islands.emplace_back(IslandSecurity{.reason = failure_reason(split, flow, island, violations)});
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
      verdict.shed_mw += shed_mw[bus];
      security.moved_mw += moved_mw[bus];
    }
    security.shed_mw += verdict.shed_mw;
  }
  std::erase_if(security.actions, [&](const Event& order) { return !is_saved[lookup.find(order.bus).value()]; });
  return {std::move(security), std::move(flow)};
}

void warn_of_unserved_load(const Grid& grid, Plan& plan) {
  if (plan.secure->holds && plan.left_out_buses.empty()) return;
  const BusLookup lookup(grid.buses);
  const std::vector<char> is_live = live_buses(grid, parts_after_split(grid, plan));
  const auto load_mw = [&](const std::vector<BusNumber>& buses, bool live) {
    double sum_mw = 0;
    for (const BusNumber bus : buses)
      sum_mw += (is_live[lookup.find(bus).value()] != 0) == live ? positive_load_mw(grid, lookup, bus) : 0;
    return sum_mw;
  };
  for (std::size_t island = 0; island < plan.islands.size(); ++island) {
    if (const double dark_mw = load_mw(plan.islands[island].buses, false); dark_mw > 0)
      plan.warnings.push_back(fmt::format("island {} goes dark, and loses its {:g} MW of load", island + 1, dark_mw));
  }
  if (const double dark_mw = load_mw(plan.left_out_buses, false); dark_mw > 0) {
    plan.warnings.push_back(
        fmt::format("{:g} MW of load at the left-out buses is dark, and does not count as shed", dark_mw));
  }
  if (const double live_mw = load_mw(plan.left_out_buses, true); live_mw > 0) {
    plan.warnings.push_back(fmt::format(
        "{:g} MW of load at the left-out buses depends on the units there, which get no orders and no verdict",
        live_mw));
  }
}

}  // namespace gridsplit
