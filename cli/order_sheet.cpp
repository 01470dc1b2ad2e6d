#include <algorithm>

#include "grid/event_targets.hpp"
#include "relief/limits.hpp"
#include "summary.hpp"

namespace gridsplit::cli {
namespace {

constexpr int most_orders_of_a_kind = 20;

std::string order_line(const Grid& grid, const EventTargets& targets, const Event& order) {
  const Bus& bus = grid.buses[targets.bus(order)];
  const std::string place = fmt::format("bus {}{}{}", bus.number, order.unit.empty() ? "" : " unit " + order.unit,
                                        bus.name.empty() ? "" : " (" + bus.name + ")");
  if (order.kind == EventKind::shed_load)
    return fmt::format("shed   {:9.2f} MW of {:.1f} at {}", order.mw, bus.load_mw, place);
  const Unit& unit = grid.units[targets.units(order).back()];
  if (order.kind == EventKind::trip_unit) return fmt::format("trip   {:9.2f} MW at {}", unit.output_mw, place);
  if (order.kind == EventKind::set_generation)
    return fmt::format("set to {:9.2f} MW from {:.1f} at {}", order.mw, unit.output_mw, place);
  return fmt::format("set to {:9.4f} pu from {:.4f} at {}", order.vm_pu, unit.vm_setpoint_pu, place);
}

std::string order_lines(const Grid& grid, const std::vector<Event>& orders) {
  const EventTargets targets(grid);
  std::string text;
  for (const auto& [kind, plural] :
       {std::pair(EventKind::shed_load, "loads"), std::pair(EventKind::trip_unit, "units to trip"),
        std::pair(EventKind::set_generation, "units to move"), std::pair(EventKind::set_voltage, "set points")}) {
    int count = 0;
    for (const Event& order : orders) {
      if (order.kind == kind && ++count <= most_orders_of_a_kind)
        text += "  " + order_line(grid, targets, order) + "\n";
    }
    if (count > most_orders_of_a_kind)
      text += fmt::format("  and {} more {} in the JSON\n", count - most_orders_of_a_kind, plural);
  }
  return text;
}

}  // namespace

std::string describe(const Grid& grid, const Security& security) {
  std::string text;
  for (std::size_t island = 0; island < security.islands.size(); ++island) {
    if (!security.islands[island].holds)
      text += fmt::format("Island {} cannot be saved: {}.\n", island + 1, security.islands[island].reason);
  }
  if (std::ranges::any_of(security.islands, &IslandSecurity::holds)) {
    text += fmt::format("{} with {:.1f} MW of load shed and {:.1f} MW of generation moved.\n",
                        security.holds ? "Every island holds" : "The rest holds", tenths(security.shed_mw),
                        tenths(security.moved_mw));
  }
  if (const auto old = std::ranges::count_if(security.violations, &Violation::preexisting); old > 0) {
    text += fmt::format("{} broken before the split, and no worse now.\n", counted(old, "limit was", "limits were"));
  }
  return security.actions.empty() ? text : text + "\n" + order_lines(grid, security.actions);
}

}  // namespace gridsplit::cli
