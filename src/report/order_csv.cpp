#include "report/order_csv.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "grid/choice_names.hpp"
#include "report/defence_account.hpp"
#include "report/map_state.hpp"
#include "report/order_wording.hpp"

namespace gridsplit::report {
namespace {

constexpr const char* order_headings =
    "after_s,kind,order,element,before,after,unit,bus,bus_name,island,to_bus,to_bus_name,to_island,id\n";

// For text from the user's file. A spreadsheet would run one that starts like a formula, so that gets an apostrophe.
std::string csv_cell(std::string text) {
  if (!text.empty() && std::string_view("=+-@\t\r").find(text.front()) != std::string_view::npos) text.insert(0, "'");
  if (text.find_first_of(",;\"\n\r\t") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + "\"";
}

// The number, the name and the island. They are empty for no bus, and for a star point.
std::string bus_cells(const Grid& grid, const MapState& map_state, BusIndex index) {
  if (index < 0 || grid.buses[index].is_star_point) return ",,";
  const int island = map_state.island_of_bus[index];
  return fmt::format("{},{},{}", grid.buses[index].number, csv_cell(grid.buses[index].name),
                     island < 0 ? "" : std::to_string(island + 1));
}

std::string order_row(const Grid& grid, const MapState& map_state, double after_s, const TargetedOrder& targeted) {
  const OrderWords words = words_of(targeted);
  const Branch* const branch = targeted.branch >= 0 ? &grid.branches[targeted.branch] : nullptr;
  const std::string element = branch != nullptr
                                  ? fmt::format("{} {}", name_of(branch->kind), branch_label(grid, targeted.branch))
                                  : bus_label(targeted.order);
  return fmt::format("{:g},{},{},{},{},{},{},{},{},{}\n", after_s, name_of(targeted.order.kind), words.action,
                     csv_cell(element), words.before, words.after, words.unit,
                     bus_cells(grid, map_state, branch != nullptr ? branch->from_index : targeted.bus),
                     bus_cells(grid, map_state, branch != nullptr ? branch->to_index : -1),
                     csv_cell(branch != nullptr ? branch->circuit : targeted.order.unit));
}

std::string order_rows(const Grid& grid, const MapState& map_state, const std::vector<OrderStep>& steps) {
  std::string text = order_headings;
  for (const OrderStep& step : steps) {
    for (const TargetedOrder& targeted : step.orders) text += order_row(grid, map_state, step.after_s, targeted);
  }
  // Without a byte-order mark, Excel reads the letters beyond ASCII in the user's code page.
  const bool is_ascii = std::ranges::all_of(text, [](unsigned char letter) { return letter < 0x80; });
  return is_ascii ? text : "\xEF\xBB\xBF" + text;
}

}  // namespace

std::string orders_csv(const Grid& grid, const Plan& plan) {
  if (!plan.valid()) throw InputError("the plan has no valid split: " + plan.reason);
  const MapState map_state = map_state_of(grid, plan);
  return order_rows(grid, map_state, sheet_of(grid, plan));
}

std::string orders_csv(const Grid& grid, const Defence& defence) {
  if (!has_remedy(defence)) return order_headings;
  const MapState map_state = map_state_of(grid, *defence.plan);
  return order_rows(grid, map_state, account_of(grid, defence).steps);
}

}  // namespace gridsplit::report
