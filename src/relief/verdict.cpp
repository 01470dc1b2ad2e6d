#include "relief/verdict.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "grid/bus_lookup.hpp"
#include "grid/topology.hpp"
#include "relief/orders.hpp"

namespace gridsplit {
namespace {

// Of several slack buses on one busbar, a power flow lets one take up the balance, and the split may change which. The
// others give the file's MW unless they get an order.
void restore_stated_slack_mw(Grid& grid, const Grid& stated) {
  if (std::ranges::count(stated.buses, BusKind::slack, &Bus::kind) < 2) return;
  for (std::size_t index = 0; index < grid.units.size(); ++index) {
    const Bus& bus = stated.buses[grid.units[index].bus_index];
    if (bus.kind == BusKind::slack) grid.units[index].output_mw = stated.units[index].output_mw;
  }
}

}  // namespace

bool OrdersVerdict::holds_at(BusIndex bus) const {
  const int island = flow.island_of_bus[bus];
  return flow.islands[island].converged && std::ranges::none_of(violations, [&](const LocatedViolation& located) {
           return flow.island_of_bus[located.bus] == island && !located.violation.preexisting;
         });
}

OrdersVerdict judge_orders(const Grid& stated, Grid split, const Grid& wanted) {
  for (std::size_t bus = 0; bus < split.buses.size(); ++bus) {
    split.buses[bus].vm_pu = wanted.buses[bus].vm_pu;
    split.buses[bus].va_deg = wanted.buses[bus].va_deg;
  }
  restore_stated_slack_mw(split, stated);
  OrdersVerdict verdict{orders_between(split, wanted)};
  carry_out(split, verdict.orders);
  verdict.flow = flow_under_orders(split);
  verdict.violations = find_violations(stated, split, verdict.flow);
  return verdict;
}

void warn_of_left_out_load(const Grid& grid, Plan& plan) {
  if (plan.left_out_buses.empty()) return;
  const BusLookup lookup(grid.buses);
  const std::vector<char> is_live = live_buses(grid, connected_parts(grid));
  double dark_mw = 0;
  double live_mw = 0;
  for (const BusNumber number : plan.left_out_buses) {
    const BusIndex bus = lookup.find(number).value();
    (is_live[bus] ? live_mw : dark_mw) += std::max(grid.buses[bus].load_mw, 0.0);
  }
  if (dark_mw > 0) {
    plan.warnings.push_back(
        fmt::format("{:g} MW of load at the left-out buses is dark, and does not count as shed", dark_mw));
  }
  if (live_mw > 0) {
    plan.warnings.push_back(fmt::format(
        "{:g} MW of load at the left-out buses depends on the units there, which get no orders and no verdict",
        live_mw));
  }
}

}  // namespace gridsplit
