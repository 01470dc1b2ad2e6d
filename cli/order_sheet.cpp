#include <algorithm>
#include <map>

#include "grid/choice_names.hpp"
#include "report/order_wording.hpp"
#include "summary.hpp"

namespace gridsplit::cli {
namespace {

constexpr std::size_t most_largest_orders = 8;
// A defence's sheet has several steps, and still fits a screen or two.
constexpr std::size_t most_steps_in_full = 4;
constexpr std::size_t most_steps = 10;
constexpr std::size_t most_branches_in_a_step = 12;
constexpr std::size_t most_others_of_a_kind_in_a_step = 5;

std::string place_of(const Grid& grid, const TargetedOrder& targeted) {
  if (targeted.branch < 0) {
    const std::string& name = grid.buses[targeted.bus].name;
    return report::bus_label(targeted.order) + (name.empty() ? "" : " (" + name + ")");
  }
  const Branch& branch = grid.branches[targeted.branch];
  const std::string& from_name = grid.buses[branch.from_index].name;
  const std::string& to_name = grid.buses[branch.to_index].name;
  return fmt::format("{} {}{}", name_of(branch.kind), report::branch_label(grid, targeted.branch),
                     from_name.empty() || to_name.empty() ? "" : fmt::format(" ({} - {})", from_name, to_name));
}

std::string order_line(const Grid& grid, const TargetedOrder& targeted) {
  const Event& order = targeted.order;
  const std::string place = place_of(grid, targeted);
  if (order.kind == EventKind::trip_branch) return "trip " + place;
  const report::OrderWords words = report::words_of(targeted);
  if (order.kind == EventKind::shed_load)
    return fmt::format("shed {:.{}f} MW of {} at {}", order.mw, words.decimals, words.before, place);
  if (order.kind == EventKind::trip_unit) return fmt::format("{} with {} MW at {}", words.action, words.before, place);
  return fmt::format("{} from {} to {} {} at {}", words.action, words.before, words.after, words.unit, place);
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
  return unlisted == 0 ? text : fmt::format("{}  and {} more, which --orders FILE.csv saves\n", text, unlisted);
}

// Orders that move MW come first, by their size. The others follow by kind, as each kind has a unit of its own.
std::vector<TargetedOrder> largest_first(const std::vector<OrderStep>& steps) {
  std::vector<TargetedOrder> orders;
  for (const OrderStep& step : steps) orders.insert(orders.end(), step.orders.begin(), step.orders.end());
  std::ranges::stable_sort(orders, std::greater(), [](const TargetedOrder& one) {
    const EventKind kind = one.order.kind;
    if (kind == EventKind::shed_load || kind == EventKind::trip_unit || kind == EventKind::set_generation)
      return std::abs(one.after - one.before);
    return kind == EventKind::trip_branch ? 0.0 : -1.0;
  });
  return orders;
}

std::string largest_orders(const Grid& grid, Plan plan) {
  plan.tripped.clear();  // The cut has a table of its own.
  const std::vector<TargetedOrder> orders = largest_first(report::sheet_of(grid, plan));
  if (orders.empty()) return "";
  const std::size_t listed = std::min(orders.size(), most_largest_orders);
  std::string text = fmt::format("\n{}, moving {:.1f} MW of generation{}:\n", counted(orders.size(), "order", "orders"),
                                 tenths(plan.secure->moved_mw), listed < orders.size() ? ". The largest" : "");
  for (std::size_t place = 0; place < listed; ++place) text += "  " + order_line(grid, orders[place]) + "\n";
  if (listed == orders.size()) return text;
  return fmt::format("{}  and {} more, to {}\n--orders FILE.csv saves the whole sheet.\n", text, orders.size() - listed,
                     orders_in_words(std::vector(orders.begin() + most_largest_orders, orders.end())));
}

std::string lost_load_lines(const Plan& plan) {
  const Security& security = *plan.secure;
  double load_mw = 0;
  for (const Island& island : plan.islands) load_mw += island.load_mw;
  const bool has_share = security.shed_mw > 0 && load_mw >= security.shed_mw;
  std::string text = fmt::format("{:.1f} MW of load lost{}.", tenths(security.shed_mw),
                                 has_share ? fmt::format(" ({:.2f} %)", 100 * security.shed_mw / load_mw) : "");
  if (security.shed_lower_bound_mw && tenths(security.shed_mw) > 0)
    text += fmt::format(" No split loses less than {:.1f} MW.", std::floor(*security.shed_lower_bound_mw * 10) / 10);
  text += "\n";
  for (std::size_t index = 0; index < std::min(plan.islands.size(), security.islands.size()); ++index) {
    const IslandSecurity& island = security.islands[index];
    if (island.dark_buses.empty()) continue;
    if (tenths(island.dark_mw) == 0) {
      text += fmt::format("Island {} gives up {}, with no load.\n", index + 1,
                          report::dark_part_in_words(plan.islands[index], island));
      continue;
    }
    text += fmt::format("Of that, {:.1f} MW goes dark in island {}, which gives up {}.\n", tenths(island.dark_mw),
                        index + 1, report::dark_part_in_words(plan.islands[index], island));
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
                        place < most_steps_in_full ? "\n" + step_lines(grid, step) : " (see --orders)\n");
  }
  if (steps.size() <= most_steps) return text;
  return fmt::format("{}Later, until {:.3f} s: {}\n", text, split_s + steps.back().after_s,
                     orders_in_words(std::vector(steps.begin() + most_steps, steps.end())));
}

std::string describe_securing(const Grid& grid, const Plan& plan) {
  const Security& security = plan.secure.value();
  std::string text;
  for (std::size_t island = 0; island < security.islands.size(); ++island) {
    if (!security.islands[island].holds)
      text += fmt::format("Island {} cannot be saved: {}.\n", island + 1, security.islands[island].reason);
  }
  if (security.holds) {
    const bool is_all_lit =
        std::ranges::all_of(security.islands, [](const auto& one) { return one.dark_buses.empty(); });
    text += (is_all_lit ? "Every island holds with " : "What is not given up holds, with ") + lost_load_lines(plan);
  } else if (std::ranges::any_of(security.islands, &IslandSecurity::holds) && !text.empty()) {
    text += "The rest holds with " + lost_load_lines(plan);
  } else if (text.empty()) {
    text = fmt::format("The plan does not hold: {}.\n", security.reason);
  }
  text += largest_orders(grid, plan);
  if (const auto old = std::ranges::count_if(security.violations, &Violation::preexisting); old > 0)
    text += fmt::format("{} broken before the split, and no worse now.\n", counted(old, "limit was", "limits were"));
  return text;
}

}  // namespace gridsplit::cli
