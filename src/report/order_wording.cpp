#include "report/order_wording.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "dynamics/engine/starting_flow.hpp"
#include "grid/naming.hpp"
#include "grid/validation.hpp"
#include "grid/voltage_devices.hpp"
#include "relief/limits.hpp"
#include "relief/split_grid.hpp"

namespace gridsplit::report {
namespace {

constexpr int power_decimals = 2;
constexpr int per_unit_decimals = 4;
// A saved plan has no more than these, of MW and of pu.
constexpr int most_power_decimals = 6;
constexpr int most_per_unit_decimals = 11;

std::string fixed_text(double value, int decimals) {
  const std::string text = fmt::format("{:.{}f}", value, decimals);
  return text.starts_with('-') && text.find_first_of("123456789") == std::string::npos ? text.substr(1) : text;
}

OrderWords numbers_apart(const char* action, const TargetedOrder& targeted, const char* unit) {
  const bool is_per_unit = std::string_view(unit) == "pu";
  OrderWords words{.action = action, .unit = unit, .decimals = is_per_unit ? per_unit_decimals : power_decimals};
  for (;; ++words.decimals) {
    words.before = fixed_text(targeted.before, words.decimals);
    words.after = fixed_text(targeted.after, words.decimals);
    if (words.before != words.after || words.decimals == (is_per_unit ? most_per_unit_decimals : most_power_decimals))
      return words;
  }
}

const char* generation_action(const TargetedOrder& targeted) {
  const bool rises = targeted.after > targeted.before;
  if (targeted.draw == Draw::none || targeted.after > 0) return rises ? "raise generation" : "lower generation";
  if (targeted.draw == Draw::charging) return rises ? "reduce charging" : "raise charging";
  return rises ? "reduce pumping" : "raise pumping";
}

OrderWords voltage_words(const TargetedOrder& targeted) {
  OrderWords words = numbers_apart(targeted.ends_remote_control ? "hold own voltage" : "set voltage", targeted, "pu");
  if (!targeted.ends_remote_control || words.decimals == per_unit_decimals) return words;
  // The voltage stays, and all that changes is the bus at which it is measured.
  return {words.action, "remote control",  fixed_text(targeted.after, per_unit_decimals),
          "pu",         per_unit_decimals, false};
}

void adopt_state(const Grid& solved, const std::vector<double>& terminal_vm_pu, Grid& grid) {
  for (std::size_t index = 0; index < grid.units.size(); ++index) {
    grid.units[index].output_mw = solved.units[index].output_mw;
    grid.units[index].vm_setpoint_pu = terminal_vm_pu[index];
  }
}

}  // namespace

Grid solved_before_split(const Grid& grid, const Plan& plan) {
  check_grid(grid);
  check_voltage_devices(grid);
  Grid before = grid;
  if (!plan.secure || plan.secure->actions.empty() || grid.is_plain_graph) return before;
  if (has_defence_orders(plan)) {
    const Flow flow = starting_flow(grid);
    adopt_flow(before, flow);
    adopt_state(before, terminal_voltages_pu(grid, flow), before);
    return before;
  }
  // By name, because a plan's positions refer to the file that it was made from.
  std::vector<BranchName> names(plan.outages.size());
  std::ranges::transform(plan.outages, names.begin(), exact_name);
  const StartingPoint start =
      starting_point(grid, branch_identity(grid, find_branches(grid, names, OutOfService::skip)),
                     plan.secure->reserve_percent, plan.secure->max_angle_deg);
  adopt_state(start.applied, start.terminal_vm_pu, before);
  return before;
}

std::vector<OrderStep> sheet_steps(const Grid& before, const Plan& plan) {
  std::vector<OrderStep> steps = order_steps(before, plan);
  for (OrderStep& step : steps) {
    std::erase_if(step.orders, [](const TargetedOrder& targeted) {
      const OrderWords words = words_of(targeted);
      return words.before == words.after;
    });
  }
  std::erase_if(steps, [](const OrderStep& step) { return step.orders.empty(); });
  return steps;
}

std::vector<OrderStep> sheet_of(const Grid& grid, const Plan& plan) {
  return sheet_steps(solved_before_split(grid, plan), plan);
}

OrderWords words_of(const TargetedOrder& targeted) {
  switch (targeted.order.kind) {
    case EventKind::trip_unit:
      return {targeted.draw == Draw::pumping ? "trip pump" : "trip unit",
              fixed_text(targeted.before, power_decimals),
              "off",
              "MW",
              power_decimals,
              false};
    case EventKind::shed_load:
      return numbers_apart("shed load", targeted, "MW");
    case EventKind::set_generation:
      return numbers_apart(generation_action(targeted), targeted, "MW");
    case EventKind::set_voltage:
      return voltage_words(targeted);
    case EventKind::set_shunt:
      return numbers_apart("switch shunt", targeted, "Mvar");
    case EventKind::set_tap:
      return numbers_apart("change tap", targeted, "pu");
    default:
      return {"trip branch", "closed", "open", "", 0, false};
  }
}

std::string branch_label(const Grid& grid, int index) {
  const Branch& own = grid.branches[index];
  const auto parallels = std::ranges::count_if(grid.branches, [&](const Branch& other) {
    return std::minmax(other.from_index, other.to_index) == std::minmax(own.from_index, own.to_index);
  });
  const TrippedBranch named = branch_identity(grid, index);
  return parallels > 1 ? label_of(exact_name(named)) : label_of(named);
}

std::string bus_label(const Event& order, const char* separator) {
  if (order.unit.empty()) return fmt::format("bus {}", order.bus);
  return fmt::format("bus {}{}{} {}", order.bus, separator, order.kind == EventKind::set_shunt ? "shunt" : "unit",
                     order.unit);
}

std::string dark_part_in_words(const Island& island, const IslandSecurity& security) {
  constexpr std::size_t most_listed = 8;
  const std::span<const BusNumber> buses = security.dark_buses;
  const std::string list =
      fmt::format("{}{}", fmt::join(buses.first(std::min(buses.size(), most_listed)), ", "),
                  buses.size() > most_listed ? fmt::format(" and {} more", buses.size() - most_listed) : "");
  if (buses.size() < island.buses.size())
    return fmt::format("{} of its {} buses ({})", buses.size(), island.buses.size(), list);
  return buses.size() == 1 ? fmt::format("its only bus ({})", list) : fmt::format("all its {} buses", buses.size());
}

}  // namespace gridsplit::report
