#include "relief/security_record.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "grid/bus_lookup.hpp"
#include "grid/naming.hpp"
#include "grid/topology.hpp"
#include "relief/options.hpp"

namespace gridsplit {
namespace {

// By bus: how far its units' MW change, up or down.
std::vector<double> moved_mw_by_bus(const Grid& before, const Grid& after) {
  std::vector<double> moved_mw(before.buses.size());
  for (std::size_t index = 0; index < before.units.size(); ++index) {
    const Unit& unit = after.units[index];
    if (exists(before, before.units[index]))
      moved_mw[unit.bus_index] += std::abs((unit.in_service ? unit.output_mw : 0) - before.units[index].output_mw);
  }
  return moved_mw;
}

// A bus of the island to which the order goes.
BusIndex bus_of(const Grid& grid, const BusLookup& lookup, const Event& order) {
  if (!order.branch) return lookup.find(order.bus).value();
  return grid.branches[find_branches(grid, {*order.branch}, OutOfService::refuse).front()].from_index;
}

void say_no(Security& security, const std::string& reason) {
  security.reason += (security.holds ? "" : "; ") + reason;
  security.holds = false;
}

}  // namespace

std::vector<BusIndex> lost_protected_buses(const std::vector<double>& priorities, const Grid& before, const Grid& after,
                                           const DarkParts& dark) {
  std::vector<BusIndex> lost;
  for (BusIndex bus = 0; bus < std::ssize(priorities); ++bus) {
    const double served_mw = dark.is_dark(bus) ? 0 : after.buses[bus].load_mw;
    if (priorities[bus] == unlimited && served_mw < before.buses[bus].load_mw) lost.push_back(bus);
  }
  return lost;
}

Plan with_security(Plan plan, const Securing& securing, const DarkParts& dark, const Grid& after,
                   const OrdersVerdict& verdict) {
  const Grid& before = securing.start.applied;
  const BusLookup lookup(before.buses);
  const std::vector<double> moved_mw = moved_mw_by_bus(before, after);
  const std::vector<BusIndex> lost_protected = lost_protected_buses(securing.rules.priorities, before, after, dark);
  Security security{.holds = true, .actions = dark.orders()};
  std::vector<char> gets_orders(before.buses.size());
  bool is_anything_left = false;
  for (const Island& island : plan.islands) {
    IslandSecurity& record = security.islands.emplace_back();
    std::vector<BusIndex> buses(island.buses.size());
    std::ranges::transform(island.buses, buses.begin(), [&](BusNumber bus) { return lookup.find(bus).value(); });
    is_anything_left = is_anything_left || std::ranges::any_of(buses, [&](BusIndex bus) { return !dark.is_dark(bus); });
    std::vector<BusIndex> unserved;
    std::ranges::copy_if(buses, std::back_inserter(unserved),
                         [&](BusIndex bus) { return std::ranges::binary_search(lost_protected, bus); });
    record.holds = unserved.empty();
    if (!record.holds) {
      record.reason = fmt::format("the protected load at {} cannot be served", name_buses(before, unserved));
      say_no(security, fmt::format("island {} cannot be saved: {}", security.islands.size(), record.reason));
      continue;
    }
    for (const BusIndex bus : buses) {
      gets_orders[bus] = 1;
      security.moved_mw += moved_mw[bus];
      record.shed_mw += before.buses[bus].load_mw - after.buses[bus].load_mw;
      if (!dark.is_dark(bus)) continue;
      record.dark_buses.push_back(before.buses[bus].number);
      record.dark_mw += std::max(before.buses[bus].load_mw, 0.0);
    }
    record.shed_mw += record.dark_mw;
    security.shed_mw += record.shed_mw;
    security.dark_mw += record.dark_mw;
    if (record.dark_buses.size() == buses.size() && record.dark_mw > 0) {
      plan.warnings.push_back(
          fmt::format("island {} goes dark, and loses its {:g} MW of load", security.islands.size(), record.dark_mw));
    }
  }
  if (!is_anything_left) say_no(security, "no part of any island can be kept alive");

  security.actions.insert(security.actions.end(), verdict.orders.begin(), verdict.orders.end());
  std::ranges::stable_sort(security.actions, {}, &Event::kind);
  std::erase_if(security.actions, [&](const Event& order) { return !gets_orders[bus_of(before, lookup, order)]; });
  for (const LocatedViolation& located : verdict.violations) security.violations.push_back(located.violation);
  record_options(securing.options, security);
  plan.secure = std::move(security);
  plan.warnings.insert(plan.warnings.end(), securing.start.warnings.begin(), securing.start.warnings.end());
  warn_of_left_out_load(securing.start.stated, plan);
  return plan;
}

}  // namespace gridsplit
