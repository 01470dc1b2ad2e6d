#include <algorithm>
#include <array>
#include <map>

#include "dynamics/relays/actions.hpp"
#include "grid/choice_names.hpp"
#include "grid/event_targets.hpp"
#include "grid/naming.hpp"
#include "report/markup.hpp"
#include "report/page/tables.hpp"

namespace gridsplit::report {
namespace {

std::string click_target_attributes(std::string_view kind, int index) {
  return fmt::format(R"( data-{}="{}" tabindex="0")", kind, index);
}

std::string label_with_bus_names(const std::string& label, const std::vector<std::string>& names) {
  if (std::ranges::all_of(names, &std::string::empty)) return escaped(label);
  std::string text;
  for (const std::string& name : names)
    append(text, "{}<bdi>{}</bdi>", text.empty() ? "" : " – ", name.empty() ? "unnamed" : escaped(name));
  return fmt::format("{}<small>{}</small>", escaped(label), text);
}

// A winding's far end is a star point, so its transformer's three buses stand for its ends.
std::vector<BusIndex> terminals_of(const Grid& grid, int index) {
  const Branch& branch = grid.branches[index];
  if (branch.winding == 0) return {branch.from_index, branch.to_index};
  const int first = index + 1 - branch.winding;
  return {grid.branches[first].from_index, grid.branches[first + 1].from_index, grid.branches[first + 2].from_index};
}

std::string branch_cell(const Grid& grid, int index) {
  const TrippedBranch named = branch_identity(grid, index);
  const Branch& own = grid.branches[index];
  // Without its circuit, the label would stand for the parallel branches too.
  const auto parallels = std::ranges::count_if(grid.branches, [&](const Branch& other) {
    return std::minmax(other.from_index, other.to_index) == std::minmax(own.from_index, own.to_index);
  });
  std::vector<std::string> names;
  for (const BusIndex bus : terminals_of(grid, index)) names.push_back(grid.buses[bus].name);
  return label_with_bus_names(parallels > 1 ? label_of(exact_name(named)) : label_of(named), names);
}

std::string bus_cell(const Bus& bus, const std::string& unit) {
  return label_with_bus_names(fmt::format("bus {}{}", bus.number, unit.empty() ? "" : ", unit " + unit), {bus.name});
}

std::string folding_table(std::string_view title, std::string_view kind, const std::vector<std::string>& headings,
                          const std::vector<std::string>& rows) {
  if (rows.empty()) return "";
  return fmt::format(R"(<details class="list" open><summary>{} <span>{}</span></summary>{}</details>)", title,
                     rows.size(), table(kind, headings, fmt::to_string(fmt::join(rows, ""))));
}

std::string branch_kind_text(const Grid& grid, int index) {
  const Branch& branch = grid.branches[index];
  const double kv = grid.buses[branch.from_index].base_kv;
  const bool has_one_voltage = kv > 0 && branch.kind != BranchKind::transformer;
  return (has_one_voltage ? fmt::format("{:g} kV ", kv) : "") + name_of(branch.kind);
}

std::string islands_cell(const Grid& grid, const MapState& map_state, int branch) {
  std::string islands;
  for (const BusIndex bus : terminals_of(grid, branch))
    islands += island_label_html(map_state.is_split ? map_state.island_of_bus[bus] : -1);
  return islands;
}

std::string branch_orders(const Grid& grid, const MapState& map_state, BranchState state, std::string_view title) {
  std::vector<std::string> rows;
  for (const int index : branches_in_state(map_state, state)) {
    rows.push_back(
        table_row({branch_cell(grid, index), branch_kind_text(grid, index), islands_cell(grid, map_state, index)},
                  click_target_attributes("branch", index)));
  }
  return folding_table(title, "words", {"Branch", "Kind", "Islands"}, rows);
}

// Returns the present value, and the value that the order gives.
std::pair<std::string, std::string> values_before_and_after(const TargetedOrder& targeted) {
  const Event& order = targeted.order;
  if (order.kind == EventKind::set_voltage) return {decimal(targeted.before, 4), decimal(order.vm_pu, 4)};
  return {decimal(targeted.before, 2), decimal(order.kind == EventKind::trip_unit ? 0 : order.mw, 2)};
}

std::string step_row(const Grid& grid, const MapState& map_state, const TargetedOrder& targeted) {
  const Event& order = targeted.order;
  if (const int branch = targeted.branch; branch >= 0) {
    return table_row({branch_cell(grid, branch), "<b>trip</b> " + branch_kind_text(grid, branch),
                      islands_cell(grid, map_state, branch)},
                     click_target_attributes("branch", branch));
  }
  const auto [before, after] = values_before_and_after(targeted);
  const char* unit = order.kind == EventKind::set_voltage ? "pu" : "MW";
  const std::string what = order.kind == EventKind::trip_unit ? fmt::format("<b>trip</b> {} MW", before)
                           : order.kind == EventKind::shed_load
                               ? fmt::format("<b>shed {}</b> of {} MW", after, before)
                               : fmt::format("{} to <b>{} {}</b>", before, after, unit);
  return table_row(
      {bus_cell(grid.buses[targeted.bus], order.unit), what, island_label_html(map_state.island_of_bus[targeted.bus])},
      click_target_attributes("bus", targeted.bus));
}

std::string step_title(const OrderStep& step, std::optional<double> split_s) {
  const char* kind = step.has_set_points ? "Set points" : "Breakers";
  if (split_s) return fmt::format("{} at {}\u00a0s", kind, decimal(*split_s + step.after_s, 3));
  return step.after_s == 0 ? fmt::format("{} at once", kind)
                           : fmt::format("{} after {}\u00a0s", kind, decimal(step.after_s, 3));
}

std::string bus_orders(const Grid& grid, const MapState& map_state, const std::vector<Event>& orders) {
  struct OrderTable {
    EventKind kind;
    const char* title;
    const char* before;
    const char* after;
  };
  const EventTargets targets(grid);
  std::string html;
  for (const OrderTable& kind : {OrderTable{EventKind::shed_load, "Load to shed", "Load, MW", "Shed, MW"},
                                 OrderTable{EventKind::trip_unit, "Units to trip", "From, MW", "To, MW"},
                                 OrderTable{EventKind::set_generation, "Units to move", "From, MW", "To, MW"},
                                 OrderTable{EventKind::set_voltage, "Voltages to set", "From, pu", "To, pu"}}) {
    std::vector<std::string> rows;
    for (const Event& order : orders) {
      if (order.kind != kind.kind) continue;
      const BusIndex bus = targets.bus(order);
      const auto [before, after] = values_before_and_after(with_target(grid, targets, order));
      rows.push_back(table_row({bus_cell(grid.buses[bus], order.unit), before, "<b>" + after + "</b>",
                                island_label_html(map_state.island_of_bus[bus])},
                               click_target_attributes("bus", bus)));
    }
    html += folding_table(kind.title, "numbers", {"At", kind.before, kind.after, "Island"}, rows);
  }
  return html;
}

std::string event_text(const Event& event) {
  if (event.kind == EventKind::shed_load) return fmt::format("shed {} MW", decimal(event.mw, 2));
  if (event.kind == EventKind::set_generation) return fmt::format("set to {} MW", decimal(event.mw, 2));
  if (event.kind == EventKind::set_voltage) return fmt::format("set to {} pu", decimal(event.vm_pu, 4));
  return std::array{"fault", "fault cleared", "trip branch", "trip unit"}.at(static_cast<std::size_t>(event.kind));
}

std::string relay_name_html(std::string by) {
  std::ranges::replace(by, '_', ' ');
  return escaped(by);
}

// To stand under what happened.
std::string cause_html(const Event& event) {
  if (event.by.empty()) return "";
  return fmt::format("<small>{}{}{}</small>", relay_name_html(event.by), event.reason.empty() ? "" : ": ",
                     escaped(event.reason));
}

}  // namespace

std::string order_sheet(const Grid& grid, const MapState& map_state, const std::vector<OrderStep>& steps,
                        std::optional<double> split_s) {
  std::string html;
  for (const OrderStep& step : steps) {
    std::vector<std::string> rows;
    rows.reserve(step.orders.size());
    for (const TargetedOrder& targeted : step.orders) rows.push_back(step_row(grid, map_state, targeted));
    html += folding_table(step_title(step, split_s), "words", {"At", "Order", "Island"}, rows);
  }
  return R"(<div class="steps">)" + html + branch_orders(grid, map_state, BranchState::outage, "Already open") +
         "</div>";
}

std::string order_sheet(const Grid& grid, const MapState& map_state, const Plan& plan) {
  if (plan.valid() && has_defence_orders(plan)) return order_sheet(grid, map_state, order_steps(grid, plan), {});
  return branch_orders(grid, map_state, BranchState::tripped, plan.valid() ? "Branches to trip" : "The rejected cut") +
         (plan.valid() && plan.secure ? bus_orders(grid, map_state, plan.secure->actions) : "") +
         branch_orders(grid, map_state, BranchState::outage, "Already open");
}

std::string event_sheet(const Grid& grid, const std::vector<Event>& events) {
  const BusLookup lookup(grid.buses);
  std::vector<std::string> rows;
  const std::vector<RelayAction> actions = relay_actions(events);
  std::map<const Event*, const RelayAction*> shared_rows;
  for (const RelayAction& action : actions) {
    if (action.first().kind != EventKind::shed_load || action.events.size() == 1) continue;
    for (const Event* const event : action.events) shared_rows[event] = &action;
  }
  for (const Event& event : events) {
    if (const auto shared = shared_rows.find(&event); shared != shared_rows.end()) {
      const RelayAction& action = *shared->second;
      if (&event == &action.first()) rows.push_back(table_row({action.when(), action.what() + cause_html(event), ""}));
      continue;
    }
    const auto add_row = [&](const std::string& location, const std::string& attributes) {
      rows.push_back(
          table_row({decimal(event.time_s, 3), event_text(event) + cause_html(event), location}, attributes));
    };
    if (event.branch) {
      for (const int branch : find_branches(grid, {*event.branch}, OutOfService::skip))
        add_row(branch_cell(grid, branch), click_target_attributes("branch", branch));
    } else if (event.kind == EventKind::clear && event.bus == 0) {
      add_row("", "");
    } else {
      const BusIndex bus = drawn_bus_index(lookup, event.bus);
      add_row(bus_cell(grid.buses[bus], event.unit), click_target_attributes("bus", bus));
    }
  }
  return folding_table("Events", "words", {"Time, s", "What", "Where"}, rows);
}

std::string relay_table(const std::vector<Event>& events) {
  std::string rows;
  for (const RelayAction& action : relay_actions(events)) {
    rows += table_row(
        {action.when(), relay_name_html(action.first().by), escaped(action.what()), escaped(action.first().reason)});
  }
  return table("words", {"Time, s", "Relay", "What", "Why"}, rows);
}

}  // namespace gridsplit::report
