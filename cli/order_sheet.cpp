#include <algorithm>
#include <map>

#include "grid/choice_names.hpp"
#include "grid/naming.hpp"
#include "relief/limits.hpp"
#include "summary.hpp"

namespace gridsplit::cli {
namespace {

constexpr int most_orders_of_a_kind = 20;
// A defence's sheet has several steps, and still fits a screen or two.
constexpr std::size_t most_steps_in_full = 4;
constexpr std::size_t most_steps = 10;
constexpr std::size_t most_branches_in_a_step = 12;
constexpr std::size_t most_others_of_a_kind_in_a_step = 5;

std::string branch_order_line(const Grid& grid, int index) {
  const Branch& branch = grid.branches[index];
  const TrippedBranch named = branch_identity(grid, index);
  // Without its circuit, the label would stand for the parallel branches too.
  const auto parallels = std::ranges::count_if(grid.branches, [&](const Branch& other) {
    return std::minmax(other.from_index, other.to_index) == std::minmax(branch.from_index, branch.to_index);
  });
  const std::string& from_name = grid.buses[branch.from_index].name;
  const std::string& to_name = grid.buses[branch.to_index].name;
  return fmt::format("trip   {} {}{}", name_of(branch.kind),
                     parallels > 1 ? label_of(exact_name(named)) : label_of(named),
                     from_name.empty() || to_name.empty() ? "" : fmt::format(" ({} - {})", from_name, to_name));
}

std::string order_line(const Grid& grid, const TargetedOrder& targeted) {
  const Event& order = targeted.order;
  if (order.kind == EventKind::trip_branch) return branch_order_line(grid, targeted.branch);
  const Bus& bus = grid.buses[targeted.bus];
  const std::string place = fmt::format("bus {}{}{}", bus.number, order.unit.empty() ? "" : " unit " + order.unit,
                                        bus.name.empty() ? "" : " (" + bus.name + ")");
  if (order.kind == EventKind::shed_load)
    return fmt::format("shed   {:9.2f} MW of {:.1f} at {}", order.mw, targeted.before, place);
  if (order.kind == EventKind::trip_unit) return fmt::format("trip   {:9.2f} MW at {}", targeted.before, place);
  if (order.kind == EventKind::set_generation)
    return fmt::format("set to {:9.2f} MW from {:.1f} at {}", order.mw, targeted.before, place);
  return fmt::format("set to {:9.4f} pu from {:.4f} at {}", order.vm_pu, targeted.before, place);
}

std::string step_lines(const Grid& grid, const OrderStep& step) {
  std::string text;
  std::map<EventKind, std::size_t> counts;
  std::size_t unlisted = 0;
  for (const TargetedOrder& targeted : step.orders) {
    const std::size_t most = targeted.branch >= 0 ? most_branches_in_a_step : most_others_of_a_kind_in_a_step;
    if (++counts[targeted.order.kind] <= most) {
      text += "  " + order_line(grid, targeted) + "\n";
    } else {
      ++unlisted;
    }
  }
  return unlisted == 0 ? text : fmt::format("{}  and {} more in the JSON\n", text, unlisted);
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
        text += "  " + order_line(grid, with_target(grid, targets, order)) + "\n";
    }
    if (count > most_orders_of_a_kind)
      text += fmt::format("  and {} more {} in the JSON\n", count - most_orders_of_a_kind, plural);
  }
  return text;
}

}  // namespace

std::string describe(const Grid& grid, const std::vector<OrderStep>& steps, double split_s) {
  std::string text;
  for (std::size_t place = 0; place < std::min(steps.size(), most_steps); ++place) {
    const OrderStep& step = steps[place];
    text += fmt::format("{}{} at {:.3f} s: {}{}", place <= most_steps_in_full ? "\n" : "",
                        step.has_set_points ? "Set points" : "Breakers", split_s + step.after_s,
                        orders_in_words(step.orders),
                        place < most_steps_in_full ? "\n" + step_lines(grid, step) : " (see the JSON)\n");
  }
  if (steps.size() <= most_steps) return text;
  return fmt::format("{}Later, until {:.3f} s: {}\n", text, split_s + steps.back().after_s,
                     orders_in_words(std::vector(steps.begin() + most_steps, steps.end())));
}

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
