#include <algorithm>
#include <array>
#include <map>

#include "dynamics/relays/actions.hpp"
#include "grid/choice_names.hpp"
#include "grid/event_targets.hpp"
#include "grid/naming.hpp"
#include "report/markup.hpp"
#include "report/order_wording.hpp"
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
  std::vector<std::string> names;
  for (const BusIndex bus : terminals_of(grid, index)) names.push_back(grid.buses[bus].name);
  return label_with_bus_names(branch_label(grid, index), names);
}

std::string bus_cell(const Bus& bus, const Event& event) {
  return label_with_bus_names(bus_label(event, ", "), {bus.name});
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

// The order's values with the page's separators and minus signs.
std::pair<std::string, std::string> values_before_and_after(const TargetedOrder& targeted, const OrderWords& words) {
  if (!words.are_numbers) {
    return {targeted.order.kind == EventKind::trip_unit ? decimal(targeted.before, words.decimals) : words.before,
            words.after};
  }
  return {decimal(targeted.before, words.decimals), decimal(targeted.after, words.decimals)};
}

// A row that starts with the order's element and ends with its islands.
std::string row_of_order(const Grid& grid, const MapState& map_state, const TargetedOrder& targeted,
                         std::vector<std::string> cells) {
  if (const int branch = targeted.branch; branch >= 0) {
    cells.insert(cells.begin(), branch_cell(grid, branch));
    cells.push_back(targeted.order.kind == EventKind::trip_branch
                        ? islands_cell(grid, map_state, branch)
                        : island_label_html(map_state.island_of_bus[grid.branches[branch].from_index]));
    return table_row(cells, click_target_attributes("branch", branch));
  }
  cells.insert(cells.begin(), bus_cell(grid.buses[targeted.bus], targeted.order));
  cells.push_back(island_label_html(map_state.island_of_bus[targeted.bus]));
  return table_row(cells, click_target_attributes("bus", targeted.bus));
}

std::string order_html(const Grid& grid, const TargetedOrder& targeted) {
  const Event& order = targeted.order;
  if (order.kind == EventKind::trip_branch) return "<b>trip</b> " + branch_kind_text(grid, targeted.branch);
  const OrderWords words = words_of(targeted);
  const auto [before, after] = values_before_and_after(targeted, words);
  if (order.kind == EventKind::trip_unit)
    return fmt::format("<b>{}</b> {} MW", targeted.draw == Draw::pumping ? words.action : "trip", before);
  if (order.kind == EventKind::shed_load)
    return fmt::format("<b>shed {}</b> of {} MW", decimal(order.mw, words.decimals), before);
  return fmt::format("{} from {} to <b>{} {}</b>", words.action, before, after, words.unit);
}

std::string step_title(const OrderStep& step, std::optional<double> split_s) {
  const char* kind = step.has_set_points ? "Set points" : "Breakers";
  if (split_s) return fmt::format("{} at {}\u00a0s", kind, decimal(*split_s + step.after_s, 3));
  return step.after_s == 0 ? fmt::format("{} at once", kind)
                           : fmt::format("{} after {}\u00a0s", kind, decimal(step.after_s, 3));
}

struct OrderTable {
  EventKind kind;
  bool is_for_pumps;
  const char* title;
  const char* before;
  const char* after;
};

constexpr std::array order_tables = {
    OrderTable{EventKind::shed_load, false, "Load to shed", "Load, MW", "Shed, MW"},
    OrderTable{EventKind::set_generation, true, "Pumping to reduce", "From, MW", "To, MW"},
    OrderTable{EventKind::trip_unit, true, "Pumps to trip", "From, MW", "To"},
    OrderTable{EventKind::trip_unit, false, "Units to trip", "From, MW", "To"},
    OrderTable{EventKind::set_generation, false, "Units to move", "From, MW", "To, MW"},
    OrderTable{EventKind::set_voltage, false, "Voltages to set", "From, pu", "To, pu"},
    OrderTable{EventKind::set_shunt, false, "Shunts to switch", "From, Mvar", "To, Mvar"},
    OrderTable{EventKind::set_tap, false, "Taps to change", "From ratio", "To ratio"}};

std::string orders_by_kind(const Grid& grid, const MapState& map_state, const std::vector<OrderStep>& steps) {
  std::string html;
  for (const OrderTable& kind : order_tables) {
    std::vector<std::string> rows;
    for (const OrderStep& step : steps) {
      for (const TargetedOrder& targeted : step.orders) {
        if (targeted.order.kind != kind.kind || targeted.reduces_pumping() != kind.is_for_pumps) continue;
        const OrderWords words = words_of(targeted);
        auto [before, after] = values_before_and_after(targeted, words);
        if (kind.kind == EventKind::shed_load) after = decimal(targeted.order.mw, words.decimals);
        rows.push_back(row_of_order(grid, map_state, targeted, {before, "<b>" + after + "</b>"}));
      }
    }
    html += folding_table(kind.title, "numbers", {"At", kind.before, kind.after, "Island"}, rows);
  }
  return html;
}

std::string dark_bus_table(const Grid& grid, const MapState& map_state) {
  std::vector<std::string> rows;
  for (const BusIndex index : map_state.dark_buses) {
    const Bus& bus = grid.buses[index];
    rows.push_back(table_row({bus_cell(bus, {.bus = bus.number}), decimal(bus.load_mw, 2),
                              island_label_html(map_state.island_of_bus[index])},
                             click_target_attributes("bus", index)));
  }
  return folding_table("Buses that go dark", "numbers", {"At", "Load, MW", "Island"}, rows);
}

std::string event_text(const Event& event) {
  if (event.kind == EventKind::shed_load) return fmt::format("shed {} MW", decimal(event.mw, 2));
  if (event.kind == EventKind::set_generation) return fmt::format("set to {} MW", decimal(event.mw, 2));
  if (event.kind == EventKind::set_voltage) return fmt::format("set to {} pu", decimal(event.vm_pu, 4));
  if (event.kind == EventKind::set_shunt) return fmt::format("switch to {} Mvar", decimal(event.mvar, 2));
  if (event.kind == EventKind::set_tap) return fmt::format("change tap to {}", decimal(event.tap_ratio, 4));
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
    for (const TargetedOrder& targeted : step.orders)
      rows.push_back(row_of_order(grid, map_state, targeted, {order_html(grid, targeted)}));
    html += folding_table(step_title(step, split_s), "words", {"At", "Order", "Island"}, rows);
  }
  return R"(<div class="steps">)" + html + branch_orders(grid, map_state, BranchState::outage, "Already open") +
         "</div>";
}

std::string order_sheet(const Grid& grid, const MapState& map_state, const Plan& plan) {
  if (plan.valid() && has_defence_orders(plan)) return order_sheet(grid, map_state, sheet_of(grid, plan), {});
  return branch_orders(grid, map_state, BranchState::tripped, plan.valid() ? "Branches to trip" : "The rejected cut") +
         (plan.valid() && plan.secure ? orders_by_kind(grid, map_state, sheet_of(grid, plan)) : "") +
         dark_bus_table(grid, map_state) + branch_orders(grid, map_state, BranchState::outage, "Already open");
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
      add_row(bus_cell(grid.buses[bus], event), click_target_attributes("bus", bus));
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
